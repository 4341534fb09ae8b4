#pragma once

#include <deque>

#include "api/views.hpp"
#include "daemon/store/records.hpp"

// The keys and values of the store's records: with the table in database.cpp, format 1. Users' stores must
// open in every later release, so a change here needs a new format, a migration and a fixture.
namespace panelgate::stored {

/// "1" from start-up until a clean stop.
inline const char* const running_key = "running";

inline std::string messages_prefix(const std::string& display) {
    return "message/" + display + "/";
}
inline std::string keys_key(const std::string& display) {
    return "keys/" + display;
}
/// "on" while it is to be restored.
inline std::string output_key(const std::string& display, int output) {
    return "output/" + display + "/" + std::to_string(output);
}
/// The percentage.
inline std::string backlight_key(const std::string& display) {
    return "backlight/" + display;
}
inline std::string note_key(const std::string& key) {
    return "note/" + key;
}

struct StoredMessage {
    Message message;
    std::optional<WallTime> expires;
};

struct StoredKeys {
    std::uint64_t last_seq = 0;
    std::deque<KeyPress> recent;
};

std::string encode_record(const Message& message, std::optional<WallTime> expires);
std::string encode_record(const StoredKeys& keys);

/// Each throws Problem for a record that it cannot read.
StoredMessage decode_message_record(const std::string& value);
StoredKeys decode_keys_record(const std::string& value);

/// A display that is configured again months later must not come up with an old alarm, or an output on.
/// Returns how many records went.
int forget_displays_other_than(const std::set<std::string, std::less<>>& names, store::Records& records);

}  // namespace panelgate::stored
