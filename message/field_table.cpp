#include "message/field_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/strings.hpp"
#include "base/unicode.hpp"
#include "drivers/layout/loading.hpp"
#include "message/draw_items.hpp"
#include "message/limits.hpp"

namespace panelgate {

namespace {

using Name = std::string_view;

constexpr std::array<Name, 4> overflow_names{"auto", "truncate", "scroll", "reject"};
constexpr std::array<Name, 3> flash_background_names{"off", "on", "inverse"};

/// Where a field is kept, in a message or in its content.
template <typename M, typename T>
auto& in(M& message, T Message::*member) {
    return message.*member;
}

template <typename M, typename T>
auto& in(M& message, T Content::*member) {
    return message.content.*member;
}

/// A field that is written unless it has its default.
template <typename Member, typename Read, typename Write>
MessageField field(Name name, Member member, Read read, Write write) {
    return {name, [=](Fields& fields, Message& message) { in(message, member) = read(fields, name); },
            [=](const Message& message) -> std::optional<Value> {
                static const Message usual;
                if (in(message, member) == in(usual, member)) return std::nullopt;
                return write(in(message, member));
            },
            [=](const Message& from, Message& to) { in(to, member) = in(from, member); }};
}

template <typename Member, typename Read>
MessageField always_written(Name name, Member member, Read read) {
    MessageField result = field(name, member, read, [](const auto&) { return Value{}; });
    result.write = [=](const Message& message) { return Value::of(in(message, member)); };
    return result;
}

template <typename Member>
MessageField flag(Name name, Member member) {
    return field(
        name, member, [](Fields& fields, Name key) { return fields.boolean(key).value_or(false); },
        [](bool truth) { return Value::of(truth); });
}

template <typename Enum, std::size_t Size>
MessageField word(Name name, Enum Content::*member, const std::array<Name, Size>& words) {
    return field(
        name, member,
        [words](Fields& fields, Name key) {
            return static_cast<Enum>(fields.choice(key, words).value_or(0));
        },
        [words](Enum value) { return Value::of(name_of(value, words)); });
}

std::vector<std::string> read_lines(Fields& fields, Name name) {
    if (fields.has("text") && fields.has("lines"))
        fields.refuse("lines", "cannot be given together with `text`");
    // Either may be a string or a list, but a `text` that looks like a list is still text.
    if (name == "text" && !fields.is_list(name)) return split_lines(fields.text(name).value_or(""));
    std::vector<std::string> lines;
    for (const std::string& given : fields.texts(name)) {
        for (std::string& line : split_lines(given)) lines.push_back(std::move(line));
    }
    return lines;
}

/// `text` and `lines` are the same thing, which is written as `lines`.
MessageField lines(Name name) {
    MessageField result = always_written(name, &Content::lines, read_lines);
    result.write = [name](const Message& message) -> std::optional<Value> {
        if (name != "lines" || message.content.loading) return std::nullopt;
        return Value::of(message.content.lines);
    };
    return result;
}

std::optional<Loading> read_loading(Fields& outer, Name name) {
    static constexpr std::array<Name, 3> known{"required", "loaded", "state"};
    const Fields fields(*outer.object(name), known, outer, std::string(name));
    for (const Name part : known) fields.require(part);
    const auto state = parse_loading_state(fields.text("state").value_or(""));
    if (!state)
        fields.refuse("state", fmt::format("must be one of {}, or 0 to 5", fmt::join(loading_states, ", ")));
    const auto largest = static_cast<std::int64_t>(limits::largest_value);
    return Loading{fields.amount("required", largest).value_or(0),
                   fields.amount("loaded", largest).value_or(0), *state};
}

Value write_loading(const std::optional<Loading>& given) {
    const Loading loading = given.value_or(Loading{});
    Value object{Value::Kind::object};
    object.add("required", Value::of(loading.required));
    object.add("loaded", Value::of(loading.loaded));
    object.add("state", Value::of(name_of(loading.state, loading_states)));
    return object;
}

std::optional<Duration> read_lifetime(Fields& fields, Name name) {
    const auto seconds = fields.number(name, 0.001, in_seconds(limits::ttl));
    return Millis{std::llround(seconds.value_or(0) * 1000)};
}

std::string read_sound(Fields& fields, Name name) {
    std::string output(trimmed(fields.text(name).value_or("")));
    if (output.size() > limits::id_bytes) fields.refuse(name, "must be an output's name or number");
    const auto number = parse_number(output);
    // A PLC's 1.0 is output 1.
    return number && output.find('.') != std::string::npos ? fmt::format("{}", *number) : output;
}

Duration read_sound_time(Fields& fields, Name name) {
    return Millis{std::llround(fields.number(name, 0.1, in_seconds(limits::sound_time)).value_or(0) * 1000)};
}

int read_size(Fields& fields, Name name) {
    const std::string given = ascii_lower(trimmed(fields.text(name).value_or("")));
    if (given == "auto") return Content::largest_size_that_fits;
    if (!parse_number(given)) fields.refuse(name, "must be a font from 1 to 5, or auto");
    return fields.integer(name, 1, 5).value_or(1);
}

std::vector<DrawItem> read_drawing(Fields& fields, Name name) {
    std::vector<DrawItem> items;
    for (const Value& value : fields.items(name))
        items.push_back(read_draw_item(value, fields, fmt::format("{}[{}]", name, items.size())));
    return items;
}

Value write_drawing(const std::vector<DrawItem>& items) {
    Value list{Value::Kind::array};
    for (const DrawItem& item : items) list.children.push_back(write_draw_item(item));
    return list;
}

}  // namespace

const std::vector<MessageField>& message_fields() {
    static const std::vector<MessageField> table{
        always_written("id", &Message::id, [](Fields& fields, Name) { return read_message_id(fields); }),
        always_written("priority", &Message::priority,
                       [](Fields& fields, Name name) { return fields.integer(name, 0, 100).value_or(0); }),
        lines("text"),
        lines("lines"),
        field("loading", &Content::loading, read_loading, write_loading),
        field("ttl_s", &Message::ttl, read_lifetime,
              [](std::optional<Duration> ttl) { return Value::of(in_seconds(ttl.value_or(Duration{}))); }),
        flag("volatile", &Message::is_volatile),
        word("align", &Content::align, align_names),
        word("overflow", &Content::overflow, overflow_names),
        field("size", &Content::size, read_size,
              [](int size) {
                  return size == Content::largest_size_that_fits ? Value::of("auto") : Value::of(size);
              }),
        flag("flash", &Content::flash),
        word("flash_background", &Content::flash_background, flash_background_names),
        flag("inverse", &Content::inverse),
        flag("underline", &Content::underline),
        field(
            "choices", &Content::choices, [](Fields& fields, Name name) { return fields.texts(name); },
            [](const std::vector<std::string>& labels) { return Value::of(labels); }),
        field(
            "bar_percent", &Content::bar_percent,
            [](Fields& fields, Name name) { return fields.percent(name); },
            [](std::optional<double> percent) { return Value::of(percent.value_or(0)); }),
        field("draw", &Content::draw, read_drawing, write_drawing),
        field("sound", &Message::sound, read_sound,
              [](const std::string& output) { return Value::of(output); }),
        field("sound_s", &Message::sound_time, read_sound_time,
              [](Duration time) { return Value::of(in_seconds(time)); }),
        field(
            "ack_key", &Message::ack_key,
            [](Fields& fields, Name name) { return fields.integer(name, 1, 99).value_or(0); },
            [](int key) { return Value::of(key); }),
    };
    return table;
}

std::vector<std::string_view> message_field_names() {
    std::vector<std::string_view> names;
    for (const MessageField& each : message_fields()) names.push_back(each.name);
    return names;
}

Message read_message(Fields& fields) {
    Message message;
    for (const MessageField& each : message_fields()) {
        if (fields.has(each.name)) each.read(fields, message);
    }
    const Content& content = message.content;
    const bool has_text = fields.has("text") || fields.has("lines");
    if (content.loading && (has_text || content.bar_percent))
        fields.refuse("loading", "fills the screen by itself");
    if (!has_text && !fields.has("draw") && !content.loading && !content.bar_percent) fields.require("text");
    return message;
}

std::string read_message_id(const Fields& fields) {
    std::string id = fields.text("id").value_or(std::string(default_message_id));
    if (id.empty() || id.size() > limits::id_bytes || std::ranges::any_of(decode_utf8(id), is_control)) {
        fields.refuse("id", fmt::format("must be 1 to {} bytes of text on one line", limits::id_bytes));
    }
    return id;
}

Value write_message(const Message& message) {
    constexpr std::size_t usual_fields = 4;
    Value object{Value::Kind::object};
    object.children.reserve(usual_fields);
    for (const MessageField& each : message_fields()) {
        if (auto value = each.write(message)) object.add(each.name, std::move(*value));
    }
    return object;
}

}  // namespace panelgate
