#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace panelgate {

/// A field of a request, whether it came as JSON, in a form or in a query. A number keeps its spelling, so
/// that 1.50 is shown as 1.50.
struct Value {
    enum class Kind { null, boolean, number, text, array, object };

    Kind kind = Kind::null;
    std::string text;  ///< Of a boolean, a number or a text.
    std::string key;   ///< Within its object.
    std::vector<Value> children;

    static Value of(std::string_view text) { return {Kind::text, std::string(text)}; }
    static Value of(bool truth) { return {Kind::boolean, truth ? "true" : "false"}; }
    static Value of(int number) { return of(std::int64_t{number}); }
    static Value of(std::int64_t number) { return {Kind::number, std::to_string(number)}; }
    static Value of(double number);
    static Value of(const char* text) { return of(std::string_view(text)); }
    template <typename T>
    static Value of(const std::vector<T>& items) {
        Value list{Kind::array};
        for (const T& item : items) list.children.push_back(of(item));
        return list;
    }

    /// To an object.
    void add(std::string_view name, Value value) { children.emplace_back(std::move(value)).key = name; }

    bool is_scalar() const { return kind == Kind::boolean || kind == Kind::number || kind == Kind::text; }
    const Value* find(std::string_view name) const;
    /// By an RFC 6901 pointer. Sets the flag if a key on the way is there twice, with different values.
    const Value* at_pointer(std::string_view pointer, bool* is_given_twice = nullptr) const;

    bool operator==(const Value&) const = default;
};

/// A string ends at its first NUL. Throws Problem, saying where the JSON is broken.
Value parse_json(std::string_view text, std::size_t most_values = 50'000);

std::string to_json_text(const Value& value);
void append_json(std::string& text, const Value& value);

/// `text` as a JSON string. Bytes that are not UTF-8 become U+FFFD.
std::string json_string(std::string_view text);
void append_json_string(std::string& json, std::string_view text);

}  // namespace panelgate
