#include "base/value.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <utility>

#include "base/problem.hpp"
#include "base/strings.hpp"

namespace panelgate {
namespace {

using Json = nlohmann::json;
using Kind = Value::Kind;

constexpr std::size_t deepest = 16;

class ValueBuilder : public nlohmann::json_sax<Json> {
public:
    explicit ValueBuilder(std::size_t most_values) : most_values_(most_values) {}

    bool null() override { return add(Kind::null, {}); }
    bool boolean(bool value) override { return add(Kind::boolean, value ? "true" : "false"); }
    bool number_integer(number_integer_t value) override { return add(Kind::number, std::to_string(value)); }
    bool number_unsigned(number_unsigned_t value) override {
        return add(Kind::number, std::to_string(value));
    }
    bool number_float(number_float_t /*value*/, const string_t& written) override {
        return add(Kind::number, written);
    }
    bool string(string_t& value) override {
        value.resize(up_to_nul(value).size());
        return add(Kind::text, std::move(value));
    }
    bool binary(binary_t& /*value*/) override { return false; }
    bool start_object(std::size_t /*size*/) override { return open(Kind::object); }
    bool start_array(std::size_t /*size*/) override { return open(Kind::array); }
    bool end_object() override { return close(); }
    bool end_array() override { return close(); }

    bool key(string_t& value) override {
        key_ = std::move(value);
        return true;
    }

    bool parse_error(std::size_t position, const std::string& /*token*/,
                     const Json::exception& error) override {
        // The library's text is "[id] parse error at ...: syntax error while ... - cause; last read: ...".
        std::string_view cause = error.what();
        cause = cause.substr(0, cause.find("; last read"));
        const std::size_t dash = cause.find(" - ");
        cause =
            dash != std::string_view::npos ? cause.substr(dash + 3) : cause.substr(cause.find("] ") + 2, 64);
        throw Problem(400, "invalid_json", fmt::format("the JSON is broken at byte {}: {}", position, cause));
    }

    Value take() { return std::move(root_); }

private:
    bool add(Kind kind, std::string text) {
        if (++count_ > most_values_) {
            throw Problem(413, "too_large", fmt::format("the JSON has more than {} values", most_values_));
        }
        Value& value = open_.empty() ? root_ : open_.back()->children.emplace_back();
        value = {kind, std::move(text), std::exchange(key_, {})};
        last_ = &value;
        return true;
    }

    bool open(Kind kind) {
        if (open_.size() == deepest) {
            throw Problem(400, "invalid_json", fmt::format("the JSON is nested more than {} deep", deepest));
        }
        add(kind, {});
        open_.push_back(last_);
        return true;
    }

    bool close() {
        open_.pop_back();
        return true;
    }

    std::size_t most_values_;
    Value root_;
    Value* last_ = nullptr;
    std::vector<Value*> open_;
    std::string key_;
    std::size_t count_ = 0;
};

std::string unescaped_token(std::string token) {
    for (std::size_t at = token.find('~'); at != std::string::npos; at = token.find('~', at + 1)) {
        token[at] = token.compare(at, 2, "~1") == 0 ? '/' : '~';
        token.erase(at + 1, 1);
    }
    return token;
}

}  // namespace

Value Value::of(double number) {
    return {Kind::number, Json(number).dump()};
}

const Value* Value::find(std::string_view name) const {
    if (kind != Kind::object) return nullptr;
    const auto found = std::ranges::find(children, name, &Value::key);
    return found == children.end() ? nullptr : &*found;
}

const Value* Value::at_pointer(std::string_view pointer, bool* is_given_twice) const {
    const Value* value = this;
    while (value != nullptr && !pointer.empty()) {
        const std::string_view token = pointer.substr(1, pointer.find('/', 1) - 1);
        pointer.remove_prefix(1 + token.size());
        const std::vector<Value>& siblings = value->children;
        if (value->kind == Kind::array) {
            const auto index = parse_integer(token);
            value = index && *index >= 0 && *index < std::ssize(siblings) ? &siblings[*index] : nullptr;
            continue;
        }
        value = token.find('~') == std::string_view::npos ? value->find(token)
                                                          : value->find(unescaped_token(std::string(token)));
        if (value == nullptr || is_given_twice == nullptr) continue;
        *is_given_twice |= std::any_of(value + 1, siblings.data() + siblings.size(), [&](const Value& later) {
            return later.key == value->key && later != *value;
        });
    }
    return value;
}

Value parse_json(std::string_view text, std::size_t most_values) {
    // The library takes a NUL for the end, and would ignore whatever follows.
    if (text.find('\0') != std::string_view::npos)
        throw Problem(400, "invalid_json", "the JSON holds a NUL byte");
    ValueBuilder builder(most_values);
    Json::sax_parse(text, &builder);
    return builder.take();
}

std::string to_json_text(const Value& value) {
    std::string text;
    append_json(text, value);
    return text;
}

void append_json(std::string& text, const Value& value) {
    if (value.kind == Kind::text) return append_json_string(text, value.text);
    const bool is_object = value.kind == Kind::object;
    if (!is_object && value.kind != Kind::array) {
        text += value.is_scalar() ? std::string_view(value.text) : "null";
        return;
    }
    text += is_object ? '{' : '[';
    for (const Value& child : value.children) {
        if (&child != value.children.data()) text += ',';
        if (is_object) {
            append_json_string(text, child.key);
            text += ':';
        }
        append_json(text, child);
    }
    text += is_object ? '}' : ']';
}

std::string json_string(std::string_view text) {
    std::string json;
    append_json_string(json, text);
    return json;
}

void append_json_string(std::string& json, std::string_view text) {
    // Setting the library's writer up costs more than most texts do.
    const auto stands_for_itself = [](char byte) {
        return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
    };
    if (std::ranges::all_of(text, stands_for_itself)) {
        ((json += '"') += text) += '"';
    } else {
        json += Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
    }
}

}  // namespace panelgate
