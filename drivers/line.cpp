#include "drivers/line.hpp"

#include <fmt/format.h>

#include <cctype>

namespace panelgate {

Duration SerialSettings::time_for(double bytes) const {
    return std::chrono::ceil<Duration>(std::chrono::duration<double>(bytes * bits_per_byte() / baud));
}

std::string SerialSettings::format() const {
    return fmt::format("{}{}{}", data_bits, parity, stop_bits);
}

std::optional<SerialSettings> SerialSettings::with_format(std::string_view format) const {
    if (format.size() != 3) return std::nullopt;
    const SerialSettings result{
        .baud = baud,
        .data_bits = format[0] - '0',
        .parity = static_cast<char>(std::toupper(static_cast<unsigned char>(format[1]))),
        .stop_bits = format[2] - '0'};
    if (result.data_bits < 7 || result.data_bits > 9) return std::nullopt;
    if (result.parity != 'N' && result.parity != 'E' && result.parity != 'O') return std::nullopt;
    if (result.stop_bits != 1 && result.stop_bits != 2) return std::nullopt;
    // The ninth bit travels in the parity bit's place.
    if (result.data_bits == 9 && result.parity != 'N') return std::nullopt;
    return result;
}

}  // namespace panelgate
