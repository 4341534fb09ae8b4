#include "message/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/decimal.hpp"
#include "base/problem.hpp"
#include "base/strings.hpp"

namespace panelgate {

using Kind = Value::Kind;

const Value* find_field(const Value& object, std::string_view name) {
    const auto found = std::ranges::find_if(object.children, [&](const Value& field) {
        return field.key.size() == name.size() && equal_ignoring_case(field.key, name);
    });
    return found == object.children.end() ? nullptr : &*found;
}

Fields::Fields(const Value& object, std::span<const std::string_view> known, Warnings* warnings)
    : object_(object), warnings_(warnings) {
    if (object.kind != Kind::object) throw Problem(400, "invalid_field", "the fields must be an object");
    check_keys(known);
}

Fields::Fields(const Value& object, std::span<const std::string_view> known, const Fields& outer,
               std::string path)
    : object_(object), path_(std::move(path)), warnings_(outer.warnings_) {
    if (object.kind != Kind::object)
        throw Problem(400, "invalid_field", fmt::format("`{}` must be an object", path_), path_);
    path_ += '.';
    check_keys(known);
}

void Fields::check_keys(std::span<const std::string_view> known) const {
    for (const Value& field : object_.children) {
        if (std::ranges::find(known, ascii_lower(field.key)) == known.end()) {
            const auto meant = nearest(field.key, {known.begin(), known.end()});
            const std::string advice = meant ? fmt::format("did you mean `{}`?", *meant)
                                       : known.empty()
                                           ? "this request takes none"
                                           : fmt::format("the fields are {}", fmt::join(known, ", "));
            throw Problem(400, "unknown_field",
                          fmt::format("unknown field {}: {}", quote(path_ + field.key), advice),
                          (path_ + field.key).substr(0, 128));
        }
        if (find_field(object_, field.key) != &field) refuse(ascii_lower(field.key), "is given twice");
    }
}

const Value* Fields::find(std::string_view name) const {
    const Value* value = find_field(object_, name);
    return value != nullptr && value->kind != Kind::null ? value : nullptr;
}

void Fields::require(std::string_view name) const {
    const std::string field = path_ + std::string(name);
    if (!has(name)) throw Problem(400, "missing_field", fmt::format("`{}` is missing", field), field);
}

std::vector<std::string> Fields::names() const {
    std::vector<std::string> all;
    for (const Value& field : object_.children) {
        if (field.kind != Kind::null) all.push_back(ascii_lower(field.key));
    }
    return all;
}

std::optional<std::string> Fields::text(std::string_view name) const {
    const Value* value = find(name);
    if (value == nullptr) return std::nullopt;
    if (!value->is_scalar()) refuse(name, "must be a single value");
    return value->text;
}

std::optional<double> Fields::read_number(std::string_view name, std::string_view given) const {
    if (const auto plain = parse_number(trimmed(given))) return plain;
    if (may_be_grouped(given))
        refuse(name, fmt::format("is {}, where the comma may mark decimals or thousands: write it with a "
                                 "point, or with neither",
                                 quote(given)));
    const auto written = read_decimal(given);
    return written ? std::optional(written->value()) : std::nullopt;
}

void Fields::warn(std::string_view name, std::string_view given, std::string_view done) const {
    if (warnings_ != nullptr)
        warnings_->add(fmt::format("`{}{}` is {}, and is {}", path_, name, quote(given), done));
}

std::optional<std::int64_t> Fields::whole(std::string_view name, std::int64_t min, std::int64_t max) const {
    const auto given = text(name);
    if (!given) return std::nullopt;
    // A PLC's 5 may well be the REAL 5.0.
    const auto value = read_number(name, *given);
    if (!value || *value != std::floor(*value) || *value < static_cast<double>(min) ||
        *value > static_cast<double>(max)) {
        refuse(name, fmt::format("must be a whole number from {} to {}, not {}", min, max, quote(*given)));
    }
    return static_cast<std::int64_t>(*value);
}

std::optional<int> Fields::integer(std::string_view name, int min, int max) const {
    const auto value = whole(name, min, max);
    return value ? std::optional(static_cast<int>(*value)) : std::nullopt;
}

std::optional<double> Fields::number(std::string_view name, double min, double max) const {
    const auto given = text(name);
    if (!given) return std::nullopt;
    const auto value = read_number(name, *given);
    if (!value || *value < min || *value > max) {
        refuse(name, fmt::format("must be a number from {} to {}, not {}", min, max, quote(*given)));
    }
    return value;
}

std::optional<std::int64_t> Fields::rounded(std::string_view name, std::int64_t min, std::int64_t max) const {
    const auto given = text(name);
    const auto value = given ? read_number(name, *given) : std::nullopt;
    if (!value || *value == std::round(*value) || std::round(*value) < static_cast<double>(min) ||
        *value > static_cast<double>(max))
        return whole(name, min, max);
    if (find(name)->kind == Kind::text && may_be_grouped(*given))
        refuse(name, fmt::format("is {}, where the point may mark decimals or thousands: send a whole number",
                                 quote(*given)));
    const std::int64_t nearest_whole = std::llround(*value);
    warn(name, *given, fmt::format("rounded to {}", nearest_whole));
    return nearest_whole;
}

std::optional<std::int64_t> Fields::amount(std::string_view name, std::int64_t max) const {
    const auto given = text(name);
    if (!given || read_number(name, *given).value_or(0) >= 0) return rounded(name, 0, max);
    warn(name, *given, "clamped to 0");
    return 0;
}

std::optional<double> Fields::percent(std::string_view name) const {
    const auto given = text(name);
    if (!given) return std::nullopt;
    std::string_view digits = trimmed(*given);
    if (digits.ends_with('%')) digits.remove_suffix(1);
    const auto value = read_number(name, digits);
    if (!value) refuse(name, fmt::format("must be a number from 0 to 100, not {}", quote(*given)));
    // Adding 0 turns a minus zero into 0.
    const double clamped = std::clamp(*value, 0.0, 100.0) + 0.0;
    if (clamped != *value) warn(name, *given, fmt::format("clamped to {:g}", clamped));
    return clamped;
}

std::optional<Duration> Fields::millis(std::string_view name, Duration min, Duration max) const {
    const auto value = rounded(name, min / Millis{1}, max / Millis{1});
    return value ? std::optional<Duration>(Millis{*value}) : std::nullopt;
}

std::optional<bool> Fields::boolean(std::string_view name) const {
    const auto given = text(name);
    const auto value = given ? parse_boolean(*given) : std::nullopt;
    if (given && !value)
        refuse(name, fmt::format("must be true or false, on or off, 1 or 0, not {}", quote(*given)));
    return value;
}

std::optional<int> Fields::choice(std::string_view name, std::span<const std::string_view> words) const {
    const auto given = text(name);
    if (!given) return std::nullopt;
    // YAML 1.1 tools read a bare `off` or `on` as a boolean, and write it back so.
    const std::string word = ascii_lower(trimmed(*given));
    const auto found = std::ranges::find(words, word == "false" ? "off" : word == "true" ? "on" : word);
    if (found == words.end())
        refuse(name, fmt::format("must be one of {}, not {}", fmt::join(words, ", "), quote(*given)));
    return static_cast<int>(found - words.begin());
}

const Value* Fields::unpacked(std::string_view name, char opening) {
    const Value* value = find(name);
    if (value == nullptr || value->kind != Kind::text || !trimmed(value->text).starts_with(opening))
        return value;
    try {
        return &unpacked_.emplace_back(parse_json(value->text));
    } catch (const Problem&) {
        // Such as "[ALARM] gas", which is one item. What is meant as JSON must not be shown as text.
        const std::string_view inside = trimmed(trimmed(value->text).substr(1));
        if (opening == '{' || inside.starts_with('"') || inside.starts_with('{')) throw;
        return value;
    }
}

std::span<const Value> Fields::items(std::string_view name) {
    const Value* value = unpacked(name, '[');
    if (value == nullptr) return {};
    return value->kind == Kind::array ? std::span(value->children) : std::span(value, 1);
}

std::vector<std::string> Fields::texts(std::string_view name) {
    std::vector<std::string> all;
    for (const Value& item : items(name)) {
        if (!item.is_scalar() && item.kind != Kind::null) refuse(name, "must be a list of texts or numbers");
        all.push_back(item.text);
    }
    return all;
}

const Value* Fields::object(std::string_view name) {
    return unpacked(name, '{');
}

void Fields::refuse(std::string_view name, std::string_view why) const {
    const std::string field = path_ + std::string(name);
    throw Problem(400, "invalid_field", fmt::format("`{}` {}", field, why), field);
}

}  // namespace panelgate
