#pragma once

#include <span>

#include "sim/types.hpp"

namespace panelgate::sim {

// The Modbus CRC as it goes on the wire, low byte first.
inline Bytes crc_of(std::span<const std::uint8_t> bytes) {
    unsigned crc = 0xFFFF;
    for (const auto byte : bytes) {
        crc ^= byte;
        for (int bit = 0; bit < 8; ++bit) crc = (crc & 1U) != 0 ? (crc >> 1) ^ 0xA001U : crc >> 1;
    }
    return {static_cast<std::uint8_t>(crc), static_cast<std::uint8_t>(crc >> 8)};
}

inline bool ends_with_its_crc(std::span<const std::uint8_t> frame) {
    return crc_of(frame) == Bytes{0, 0};
}

}  // namespace panelgate::sim
