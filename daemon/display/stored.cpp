#include "daemon/display/stored.hpp"

#include <fmt/format.h>

#include "base/problem.hpp"
#include "base/strings.hpp"
#include "message/field_table.hpp"

namespace panelgate::stored {
namespace {

constexpr std::string_view expiry_key = R"(,"expires_ms":)";
constexpr std::size_t short_record_bytes = 80;

std::int64_t to_millis(WallTime time) {
    return time.time_since_epoch() / Millis{1};
}

const Value& part(const Value& json, std::string_view pointer) {
    const Value* found = json.at_pointer(pointer);
    if (found == nullptr) throw Problem(400, "malformed", fmt::format("it has no {}", pointer));
    return *found;
}

std::int64_t number(const Value& json, std::string_view pointer, std::int64_t max) {
    const auto value = parse_integer(part(json, pointer).text);
    if (!value || *value < 0 || *value > max)
        throw Problem(400, "malformed", fmt::format("its {} is out of range", pointer));
    return *value;
}

WallTime time_at(const Value& json, std::string_view pointer) {
    return WallTime(Millis{number(json, pointer, to_millis(WallTime::max()))});
}

}  // namespace

std::string encode_record(const Message& message, std::optional<WallTime> expires) {
    std::string record = R"({"message":)";
    record.reserve(short_record_bytes);
    append_json(record, write_message(message));
    if (expires) (record += expiry_key) += std::to_string(to_millis(*expires));
    record += '}';
    return record;
}

std::string encode_record(const StoredKeys& keys) {
    std::vector<std::string> presses;
    presses.reserve(keys.recent.size());
    for (const KeyPress& press : keys.recent)
        presses.push_back(fmt::format("[{},{},{}]", press.seq, press.key, to_millis(press.time)));
    return fmt::format(R"({{"last_seq":{},"recent":[{}]}})", keys.last_seq, fmt::join(presses, ","));
}

StoredMessage decode_message_record(const std::string& value) {
    const Value json = parse_json(value, value.size());
    Fields fields(part(json, "/message"), message_field_names());
    StoredMessage stored{read_message(fields)};
    if (json.find("expires_ms") != nullptr) stored.expires = time_at(json, "/expires_ms");
    return stored;
}

StoredKeys decode_keys_record(const std::string& value) {
    constexpr std::int64_t largest_seq = std::int64_t{1} << 53;
    const Value json = parse_json(value);
    StoredKeys keys{static_cast<std::uint64_t>(number(json, "/last_seq", largest_seq))};
    for (const Value& press : part(json, "/recent").children) {
        keys.recent.push_back({static_cast<std::uint64_t>(number(press, "/0", largest_seq)),
                               static_cast<int>(number(press, "/1", 99)), time_at(press, "/2")});
    }
    return keys;
}

int priority_in(std::string_view record) {
    // Only the id comes before it, and a quote in that is escaped.
    constexpr std::string_view key = R"(,"priority":)";
    const std::string_view rest = record.substr(std::min(record.size(), record.find(key)));
    if (rest.empty()) return 0;
    const std::string_view digits = rest.substr(key.size(), 3);
    return static_cast<int>(parse_integer(digits.substr(0, digits.find_first_of(",}"))).value_or(0));
}

std::string with_expiry(std::string_view record, WallTime expires) {
    const std::size_t end = record.rfind(expiry_key);
    if (end == std::string_view::npos) return std::string(record);
    return fmt::format("{}{}{}}}", record.substr(0, end), expiry_key, to_millis(expires));
}

std::int64_t to_stored_time(Time time, const EventLoop& loop) {
    return to_millis(loop.wall_time() + (time - loop.now()));
}

Time past_from_stored_time(std::int64_t milliseconds, const EventLoop& loop) {
    const std::int64_t now = to_millis(loop.wall_time());
    return loop.now() -
           Millis{now - std::clamp<std::int64_t>(milliseconds, 0, std::max<std::int64_t>(0, now))};
}

Time expiry_from_stored(const Message& message, std::optional<WallTime> expires, const EventLoop& loop) {
    if (!expires || !message.ttl) return never;
    return loop.now() + std::min<Duration>(*expires - loop.wall_time(), *message.ttl);
}

void forget_display(const std::string& name, store::Records& records) {
    for (const char* kind : {"message/", "alarm/", "output/", "request/"})
        records.erase_prefix(kind + name + "/");
    records.put(backlight_key(name), {});
    records.put(order_key(name), {});
}

std::set<std::string> displays_in(const store::Records& records) {
    std::set<std::string> names;
    for (const std::string kind : {"message/", "alarm/", "output/", "request/", "backlight/", "order/"}) {
        for (const std::string& name : records.names_under(kind)) names.insert(name);
    }
    return names;
}

}  // namespace panelgate::stored
