#include "drivers/brig/modbus_codec.hpp"

#include <fmt/format.h>
#include <modbus.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

namespace panelgate::brig {
namespace {

constexpr int highest_library_address = 247;
constexpr std::size_t exception_size = 5;

/// libmodbus refuses the addresses from 248, which these units use; it is shown another in their place.
int library_address(int address) {
    return address <= highest_library_address ? address : 1;
}

Bytes readdressed(ByteView frame, int address) {
    Bytes result(frame.begin(), frame.end());
    if (result.front() == address) return result;
    result.resize(result.size() - 2);
    result.front() = static_cast<std::uint8_t>(address);
    append(result, crc16(result));
    return result;
}

Bytes drain(int socket) {
    Bytes bytes(MODBUS_RTU_MAX_ADU_LENGTH);
    const ssize_t size = recv(socket, bytes.data(), bytes.size(), 0);
    bytes.resize(size > 0 ? static_cast<std::size_t>(size) : 0);
    return bytes;
}

}  // namespace

ModbusCodec::ModbusCodec() {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends.data()) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot make a socket pair for libmodbus");
    }
    library_end_ = ends[0];
    our_end_ = ends[1];
    // The device is never opened.
    context_ = library_end_ < FD_SETSIZE ? modbus_new_rtu("unused", 9600, 'N', 8, 2) : nullptr;
    if (context_ == nullptr) {
        close(library_end_);
        close(our_end_);
        throw std::runtime_error("libmodbus needs a descriptor below 1024, and none is free");
    }
    modbus_set_socket(context_, library_end_);
    modbus_set_response_timeout(context_, 0, 1);
    modbus_set_byte_timeout(context_, 0, 1);
}

ModbusCodec::~ModbusCodec() {
    // Not modbus_close, which would apply terminal settings that were never read.
    modbus_free(context_);
    close(library_end_);
    close(our_end_);
}

Bytes ModbusCodec::encode(const Request& request) {
    // The call sends its request and then fails on the reply planted for it, without waiting.
    constexpr std::array<std::uint8_t, exception_size> no_reply{0, 0x80, 0, 0, 0};
    Registers values = request.values;
    send(our_end_, no_reply.data(), no_reply.size(), MSG_NOSIGNAL);
    call_library(request, values);
    const int cause = errno;
    drain(library_end_);
    const Bytes frame = drain(our_end_);
    if (frame.size() < 8)
        throw std::logic_error(fmt::format("libmodbus built no request: {}", modbus_strerror(cause)));
    return readdressed(frame, request.address);
}

Registers ModbusCodec::decode(const Request& request, ByteView reply) {
    const Bytes frame = readdressed(reply, library_address(request.address));
    Registers values = request.values;
    send(our_end_, frame.data(), frame.size(), MSG_NOSIGNAL);
    const int result = call_library(request, values);
    const int cause = errno;
    drain(library_end_);
    const Bytes sent = drain(our_end_);
    if (result < 0) {
        const bool is_exception = reply.size() == exception_size;
        throw DeviceError(is_exception ? DeviceError::Kind::refused : DeviceError::Kind::garbled,
                          fmt::format("the unit answered: {}", modbus_strerror(cause)));
    }
    // libmodbus accepts the acknowledgement of another register, or of another value.
    if (!request.is_read() && !std::ranges::equal(ByteView(sent).subspan(2, 4), reply.subspan(2, 4))) {
        throw DeviceError(DeviceError::Kind::garbled, "the unit acknowledged a different write");
    }
    return values;
}

int ModbusCodec::call_library(const Request& request, Registers& values) {
    const int count = static_cast<int>(values.size());
    modbus_set_slave(context_, library_address(request.address));
    switch (request.function) {
        case Function::read_holding:
            return modbus_read_registers(context_, request.first, count, values.data());
        case Function::read_input:
            return modbus_read_input_registers(context_, request.first, count, values.data());
        case Function::write_one: return modbus_write_register(context_, request.first, values.front());
        case Function::write_many:
            return modbus_write_registers(context_, request.first, count, values.data());
    }
    return -1;
}

std::optional<Match> find_reply(ByteView heard, const Request& request) {
    const auto function = static_cast<std::uint8_t>(request.function);
    for (std::size_t at = 0; at + exception_size <= heard.size(); ++at) {
        if (heard[at] != request.address || (heard[at + 1] & 0x7F) != function) continue;
        const bool is_exception = heard[at + 1] != function;
        const std::size_t size = is_exception ? exception_size : request.reply_size();
        if (at + size > heard.size()) continue;
        const ByteView frame = heard.subspan(at, size);
        if (!std::ranges::equal(crc16(frame.first(size - 2)), frame.last(2))) continue;
        return Match{at, size, is_exception ? fmt::format("exception {}", frame[2]) : "done"};
    }
    return std::nullopt;
}

}  // namespace panelgate::brig
