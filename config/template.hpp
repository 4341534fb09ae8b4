#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace panelgate {

/// A bound value as it was last heard.
struct Reading {
    std::string text;
    std::optional<double> number;  ///< If that is what the text spells.
};

/// Those that are known and fresh, by name.
using Readings = std::map<std::string, Reading, std::less<>>;

/// Text with fields such as {level:5.1f}: a name, then optionally an alignment (<, ^, >), a zero, a width,
/// decimals and a type (f, d or s). {{ and }} are braces.
class Template {
public:
    Template() = default;
    /// Throws std::invalid_argument, naming the fault.
    explicit Template(std::string_view source);

    /// A value that is missing or of the wrong type comes out as dashes. Values are data, never read as
    /// templates.
    std::string render(const Readings& readings) const;
    std::vector<std::string> names() const;
    bool wants_number(std::string_view name) const;

    bool operator==(const Template&) const = default;

private:
    struct Field {
        std::string before;  ///< The text that leads up to it.
        std::string name;
        char align = 0;
        bool zeros = false;
        int width = 0;
        std::optional<int> decimals;  ///< Present for a number.
        bool operator==(const Field&) const = default;
    };

    static Field parse_field(std::string_view inside);
    static std::string render(const Field& field, const Reading* reading);

    std::vector<Field> fields_;
    std::string tail_;
};

/// `name`, or `name OP constant` with one of == != < <= > >=.
class Condition {
public:
    /// Throws std::invalid_argument, naming the fault.
    explicit Condition(std::string_view source);

    /// Nothing if the value is missing or of the wrong type.
    std::optional<bool> holds(const Readings& readings) const;
    const std::string& name() const { return name_; }

    bool operator==(const Condition&) const = default;

private:
    std::string name_;
    std::string comparison_;
    std::string constant_;
    bool quoted_ = false;
};

}  // namespace panelgate
