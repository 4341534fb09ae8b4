#include "sim/text.hpp"

#include <charconv>

namespace panelgate::sim {

// No display here has a character beyond U+FFFF.
void append_utf8(std::string& text, char32_t code) {
    if (code < 0x80) {
        text += static_cast<char>(code);
        return;
    }
    if (code < 0x800) {
        text += static_cast<char>(0xC0 | (code >> 6));
    } else {
        text += static_cast<char>(0xE0 | (code >> 12));
        text += static_cast<char>(0x80 | ((code >> 6) & 0x3F));
    }
    text += static_cast<char>(0x80 | (code & 0x3F));
}

std::string upper_case(std::string_view text) {
    std::string upper(text);
    for (auto& letter : upper) {
        if (letter >= 'a' && letter <= 'z') letter -= 'a' - 'A';
    }
    return upper;
}

std::optional<int> parse_number(std::string_view digits, int base) {
    if (digits.empty() || digits.front() == '-') return std::nullopt;
    int value = 0;
    const auto* const end = digits.data() + digits.size();
    const auto result = std::from_chars(digits.data(), end, value, base);
    if (result.ec != std::errc{} || result.ptr != end) return std::nullopt;
    return value;
}

std::string hex(unsigned value, int digits) {
    std::string text;
    while (digits-- > 0) text += "0123456789ABCDEF"[(value >> (4 * digits)) & 0xFU];
    return text;
}

std::string excerpt(std::string_view bytes) {
    constexpr std::size_t longest = 48;
    std::string text = "\"";
    for (const char byte : bytes.substr(0, longest)) {
        if (byte >= ' ' && byte <= '~') {
            text += byte;
        } else {
            text += "\\x" + hex(static_cast<unsigned char>(byte));
        }
    }
    return text + (bytes.size() > longest ? "...\"" : "\"");
}

}  // namespace panelgate::sim
