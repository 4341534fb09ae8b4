#include "base/strings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include "base/unicode.hpp"

namespace panelgate {
namespace {

std::size_t edit_distance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> costs(to.size() + 1);
    std::iota(costs.begin(), costs.end(), 0);
    for (const char letter : from) {
        std::size_t diagonal = costs[0]++;
        for (std::size_t at = 1; at <= to.size(); ++at) {
            const std::size_t replace = diagonal + (letter == to[at - 1] ? 0 : 1);
            diagonal = costs[at];
            costs[at] = std::min({replace, costs[at] + 1, costs[at - 1] + 1});
        }
    }
    return costs.back();
}

template <typename Number>
std::optional<Number> parse_whole(std::string_view text) {
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    Number value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
    return value;
}

char lower_letter(char letter) {
    return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

}  // namespace

std::string ascii_lower(std::string_view text) {
    std::string lower(text);
    for (char& letter : lower) letter = lower_letter(letter);
    return lower;
}

bool equal_ignoring_case(std::string_view one, std::string_view other) {
    return std::ranges::equal(one, other, {}, lower_letter, lower_letter);
}

std::string_view up_to_nul(std::string_view text) {
    return text.substr(0, text.find('\0'));
}

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view space = " \t\r\n";
    const std::size_t first = text.find_first_not_of(space);
    if (first == std::string_view::npos) return {};
    return text.substr(first, text.find_last_not_of(space) - first + 1);
}

std::vector<std::string> split(std::string_view text, char separator) {
    std::vector<std::string> parts;
    parts.reserve(std::ranges::count(text, separator) + 1);
    for (std::size_t begin = 0, end = 0; end != std::string_view::npos; begin = end + 1) {
        end = text.find(separator, begin);
        parts.emplace_back(text.substr(begin, end - begin));
    }
    return parts;
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
    return parse_whole<std::int64_t>(text);
}

std::optional<double> parse_number(std::string_view text) {
    const auto value = parse_whole<double>(text);
    return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<bool> parse_boolean(std::string_view text) {
    const std::string word = ascii_lower(trimmed(text));
    if (word == "true" || word == "on" || word == "yes" || word == "1") return true;
    if (word == "false" || word == "off" || word == "no" || word == "0") return false;
    return std::nullopt;
}

std::optional<std::string> nearest(std::string_view word, const std::vector<std::string>& known) {
    const std::string lower = ascii_lower(word.substr(0, 64));
    std::optional<std::string> best;
    std::size_t best_distance = std::max<std::size_t>(2, lower.size() / 3) + 1;
    for (const std::string& candidate : known) {
        // Leaving off the unit, as in `timeout` for `timeout_ms`, is the commonest slip.
        const bool prefix =
            lower.size() >= 3 && (candidate.starts_with(lower) || lower.starts_with(candidate));
        const std::size_t distance = std::min(edit_distance(lower, candidate), prefix ? 2 : best_distance);
        if (distance < best_distance) {
            best = candidate;
            best_distance = distance;
        }
    }
    return best;
}

std::string quote(std::string_view text) {
    constexpr std::size_t longest = 48;
    const std::u32string codes = decode_utf8(text.substr(0, 4 * (longest + 1)));
    std::string result = "\"";
    for (const char32_t code : std::u32string_view(codes).substr(0, longest)) {
        if (is_control(code)) {
            result += fmt::format("\\u{:04X}", static_cast<unsigned>(code));
        } else {
            result += encode_utf8({&code, 1});
        }
    }
    return result + (codes.size() > longest ? "...\"" : "\"");
}

}  // namespace panelgate
