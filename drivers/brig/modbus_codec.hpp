#pragma once

#include "drivers/channel.hpp"

struct _modbus;

namespace panelgate::brig {

using Registers = std::vector<std::uint16_t>;

enum class Function : std::uint8_t { read_holding = 3, read_input = 4, write_one = 6, write_many = 16 };

struct Request {
    int address = 1;
    Function function = Function::read_holding;
    int first = 0;
    Registers values;  ///< To write; for a read, as many as are wanted.

    bool is_read() const { return function == Function::read_holding || function == Function::read_input; }
    std::size_t reply_size() const { return is_read() ? 5 + 2 * values.size() : 8; }
};

/// libmodbus builds each request and judges each reply, but never touches the port: it talks to one end of a
/// socket pair, and the Channel carries the frames. That keeps echoes, silences and other units' replies in
/// one place, and keeps libmodbus, whose select() aborts on a descriptor of 1024 or more, off reopened ports.
class ModbusCodec {
public:
    ModbusCodec();
    ~ModbusCodec();
    ModbusCodec(const ModbusCodec&) = delete;
    ModbusCodec& operator=(const ModbusCodec&) = delete;

    Bytes encode(const Request& request);

    /// The registers read, or those written. Throws DeviceError for an exception or a reply to something
    /// else.
    Registers decode(const Request& request, ByteView reply);

private:
    int call_library(const Request& request, Registers& values);

    _modbus* context_ = nullptr;
    int library_end_ = -1;
    int our_end_ = -1;
};

/// A frame from this unit, to this function, with a good CRC.
std::optional<Match> find_reply(ByteView heard, const Request& request);

}  // namespace panelgate::brig
