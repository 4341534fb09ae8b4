#pragma once

#include "drivers/line.hpp"

namespace panelgate {

/// What a tty and a socket have in common. Owns its non-blocking descriptor.
class DescriptorLine : public Line {
public:
    DescriptorLine(int descriptor, std::string name, bool is_socket)
        : descriptor_(descriptor), name_(std::move(name)), is_socket_(is_socket) {}
    DescriptorLine(const DescriptorLine&) = delete;
    DescriptorLine& operator=(const DescriptorLine&) = delete;
    ~DescriptorLine() override;

    void write(ByteView bytes) override;
    void write_nine_bit(ByteView bytes, bool ninth_bit) override;
    Bytes read(Time deadline) override;

    /// False once the deadline has passed.
    bool wait_for(short events, Time deadline) const;
    int descriptor() const { return descriptor_; }

protected:
    /// Throws PortError with the port's name, `what`, and errno's text.
    [[noreturn]] void fail(std::string_view what) const;
    const std::string& name() const { return name_; }

private:
    int descriptor_;
    std::string name_;
    bool is_socket_;
};

}  // namespace panelgate
