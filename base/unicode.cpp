#include "base/unicode.hpp"

#include <iconv.h>
#include <utf8proc.h>

#include <array>
#include <cstdlib>
#include <memory>

namespace panelgate {
namespace {

const utf8proc_uint8_t* raw(std::string_view text) {
    return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

utf8proc_category_t category(char32_t code) {
    return utf8proc_category(static_cast<utf8proc_int32_t>(code));
}

std::u32string mapped(std::string_view text, int options) {
    utf8proc_uint8_t* result = nullptr;
    const auto size = utf8proc_map(raw(text), static_cast<utf8proc_ssize_t>(text.size()), &result,
                                   static_cast<utf8proc_option_t>(options));
    const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> owner(result, &std::free);
    if (size < 0) return decode_utf8(text);
    return decode_utf8({reinterpret_cast<const char*>(result), static_cast<std::size_t>(size)});
}

bool is_ascii(std::string_view text) {
    for (const char byte : text) {
        if ((byte & 0x80) != 0) return false;
    }
    return true;
}

}  // namespace

bool is_utf8(std::string_view text) {
    return is_ascii(text) || encode_utf8(decode_utf8(text)) == text;
}

std::u32string decode_utf8(std::string_view text) {
    std::u32string codes;
    codes.reserve(text.size());
    while (!text.empty()) {
        utf8proc_int32_t code = 0;
        const auto size = utf8proc_iterate(raw(text), static_cast<utf8proc_ssize_t>(text.size()), &code);
        codes += size > 0 ? static_cast<char32_t>(code) : U'\uFFFD';
        text.remove_prefix(size > 0 ? static_cast<std::size_t>(size) : 1);
    }
    return codes;
}

std::string encode_utf8(std::u32string_view codes) {
    std::string text;
    for (const char32_t code : codes) {
        if (code < 0x80) {
            text += static_cast<char>(code);
            continue;
        }
        std::array<utf8proc_uint8_t, 4> bytes{};
        const auto size = utf8proc_encode_char(static_cast<utf8proc_int32_t>(code), bytes.data());
        text.append(reinterpret_cast<const char*>(bytes.data()), static_cast<std::size_t>(size));
    }
    return text;
}

std::u32string normalised(std::string_view text) {
    if (is_ascii(text)) return {text.begin(), text.end()};
    // The library sorts a run of accents in quadratic time. No writing needs more than these (UAX #15).
    constexpr int most_marks = 30;
    std::u32string codes = decode_utf8(text);
    int marks = 0;
    std::erase_if(codes, [&](char32_t code) {
        const bool is_mark =
            utf8proc_get_property(static_cast<utf8proc_int32_t>(code))->combining_class != 0 ||
            category(code) == UTF8PROC_CATEGORY_MN;
        marks = is_mark ? marks + 1 : 0;
        return marks > most_marks;
    });
    return mapped(encode_utf8(codes), UTF8PROC_COMPOSE);
}

std::u32string unaccented(char32_t code) {
    return mapped(encode_utf8({&code, 1}), UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_STRIPMARK);
}

char32_t to_upper(char32_t code) {
    return static_cast<char32_t>(utf8proc_toupper(static_cast<utf8proc_int32_t>(code)));
}

char32_t to_lower(char32_t code) {
    return static_cast<char32_t>(utf8proc_tolower(static_cast<utf8proc_int32_t>(code)));
}

bool is_control(char32_t code) {
    const auto kind = category(code);
    return kind == UTF8PROC_CATEGORY_CC || kind == UTF8PROC_CATEGORY_ZL || kind == UTF8PROC_CATEGORY_ZP;
}

bool is_invisible(char32_t code) {
    const auto kind = category(code);
    return kind == UTF8PROC_CATEGORY_CF || kind == UTF8PROC_CATEGORY_MN || kind == UTF8PROC_CATEGORY_ME;
}

bool is_space(char32_t code) {
    return code == U'\t' || category(code) == UTF8PROC_CATEGORY_ZS;
}

bool is_letter(char32_t code) {
    const auto kind = category(code);
    return kind == UTF8PROC_CATEGORY_LU || kind == UTF8PROC_CATEGORY_LL;
}

bool is_left_to_right_letter(char32_t code) {
    return (is_letter(code) || category(code) == UTF8PROC_CATEGORY_LO) &&
           utf8proc_get_property(static_cast<utf8proc_int32_t>(code))->bidi_class == UTF8PROC_BIDI_CLASS_L;
}

bool is_wide(char32_t code) {
    return utf8proc_charwidth(static_cast<utf8proc_int32_t>(code)) == 2;
}

bool is_lower(char32_t code) {
    return category(code) == UTF8PROC_CATEGORY_LL;
}

bool is_numeral(char32_t code) {
    if (code < 0x80) return is_digit(code);
    const auto kind = category(code);
    return kind == UTF8PROC_CATEGORY_ND || kind == UTF8PROC_CATEGORY_NO;
}

std::vector<std::string> split_lines(std::string_view text) {
    static constexpr std::array<std::string_view, 8> endings{"\r\n", "\n",     "\r",     "\v",
                                                             "\f",   "\u0085", "\u2028", "\u2029"};
    std::vector<std::string> lines(1);
    while (!text.empty()) {
        std::size_t ending_size = 0;
        if (!is_printable_ascii(static_cast<unsigned char>(text.front()))) {
            for (const std::string_view ending : endings) {
                if (ending_size == 0 && text.starts_with(ending)) ending_size = ending.size();
            }
        }
        if (ending_size == 0) lines.back() += text.front();
        text.remove_prefix(ending_size == 0 ? 1 : ending_size);
        if (ending_size != 0 && !text.empty()) lines.emplace_back();
    }
    return lines;
}

std::optional<std::string> convert_to_utf8(std::string_view bytes, const std::string& charset) {
    // iconv reads options such as //IGNORE from the name, and takes an empty name for the locale's set.
    if (charset.empty() || charset.find('/') != std::string::npos) return std::nullopt;
    iconv_t converter = iconv_open("UTF-8", charset.c_str());
    if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
    std::string input(bytes);
    std::string output(4 * input.size() + 4, '\0');
    char* from = input.data();
    char* to = output.data();
    std::size_t from_left = input.size();
    std::size_t to_left = output.size();
    const std::size_t result = iconv(converter, &from, &from_left, &to, &to_left);
    iconv_close(converter);
    output.resize(output.size() - to_left);
    if (result == static_cast<std::size_t>(-1) || !is_utf8(output)) return std::nullopt;
    return output;
}

std::optional<std::string> take_marked_charset(std::string_view& bytes) {
    using namespace std::string_view_literals;
    static constexpr std::array<std::pair<std::string_view, const char*>, 5> marks{{
        {"\xEF\xBB\xBF"sv, "UTF-8"},
        {"\xFF\xFE\0\0"sv, "UTF-32LE"},
        {"\0\0\xFE\xFF"sv, "UTF-32BE"},
        {"\xFF\xFE"sv, "UTF-16LE"},
        {"\xFE\xFF"sv, "UTF-16BE"},
    }};
    for (const auto& [mark, charset] : marks) {
        if (!bytes.starts_with(mark)) continue;
        bytes.remove_prefix(mark.size());
        return charset;
    }
    if (bytes.size() < 4 || bytes.size() % 2 != 0) return std::nullopt;
    if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
    if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
    return std::nullopt;
}

}  // namespace panelgate
