#pragma once

#include "drivers/driver.hpp"

namespace panelgate::brig {

/// The special design's ten bytes: function 5, two amounts of three bytes, the state and the CRC.
Bytes encode_loading(const Loading& loading);

/// The BRIG-015-I001-O only listens, so its packet is repeated at every poll.
class SpecialDriver : public Driver {
public:
    explicit SpecialDriver(Channel& channel) : channel_(channel) {}

    void set_up() override { forget(); }
    void forget() override { sent_.reset(); }
    bool shows(const Screen& screen) const override { return sent_ == packet_for(screen); }
    void paint(const Screen& screen) override;
    bool poll() override;

private:
    static Bytes packet_for(const Screen& screen);
    void send(const Bytes& packet);

    Channel& channel_;
    std::optional<Bytes> sent_;
};

}  // namespace panelgate::brig
