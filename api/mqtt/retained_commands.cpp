#include "api/mqtt/retained_commands.hpp"

#include <openssl/sha.h>

#include "api/base64.hpp"

namespace panelgate::mqtt_door {
namespace {

std::string fingerprint(const std::string& payload) {
    std::array<std::uint8_t, SHA256_DIGEST_LENGTH> digest{};
    SHA256(reinterpret_cast<const unsigned char*>(payload.data()), payload.size(), digest.data());
    return encode_base64(ByteView(digest).first(12));
}

}  // namespace

bool RetainedCommands::is_new(const Publication& command) {
    const std::string replayed_key = "retained " + command.topic;
    const std::string live_key = "live " + command.topic;
    if (command.payload.empty()) {
        gateway_.remember(replayed_key, {});
        gateway_.remember(live_key, {});
        replayed_.erase(command.topic);
        return false;
    }
    std::set<std::string>& topics = command.retained ? replayed_ : heard_live_;
    if (topics.size() >= most_topics && !topics.contains(command.topic)) return !command.retained;
    topics.insert(command.topic);

    const std::string print = fingerprint(command.payload);
    if (!command.retained) {
        // For the case that the connection goes before the broker has been asked.
        gateway_.remember(live_key, print);
        return true;
    }
    const bool done = heard_live_.contains(command.topic) || gateway_.recall(replayed_key) == print ||
                      gateway_.recall(live_key) == print;
    gateway_.remember(replayed_key, print);
    if (!done || gateway_.recall(live_key) == print) gateway_.remember(live_key, {});
    return !done;
}

}  // namespace panelgate::mqtt_door
