#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace panelgate::sim {

// How a character that the host designed reads in a view.
inline constexpr char32_t custom_glyph = U'□';

void append_utf8(std::string& text, char32_t code);
std::string upper_case(std::string_view text);
// Digits only: no sign, prefix or spaces.
std::optional<int> parse_number(std::string_view digits, int base = 10);
std::string hex(unsigned value, int digits = 2);
// In quotes, shortened and with unprintable bytes escaped, to be part of a message.
std::string excerpt(std::string_view bytes);

inline std::string flag(bool value) {
    return value ? "true" : "false";
}

}  // namespace panelgate::sim
