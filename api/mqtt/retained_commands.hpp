#pragma once

#include <set>

#include "api/gateway.hpp"
#include "api/mqtt/session.hpp"

namespace panelgate::mqtt_door {

/// Sees to it that a retained command is carried out once: not again at each reconnect or restart, yet surely
/// if it was published while we were away.
///
/// A live message does not say whether the broker has retained it. So after live messages the door subscribes
/// again, and what the broker then replays on those topics is known to have been carried out already.
class RetainedCommands {
public:
    static constexpr std::size_t most_topics = 10'000;

    explicit RetainedCommands(Gateway& gateway) : gateway_(gateway) {}

    /// Whether to carry this command out. An empty payload, which deletes a retained message, never is.
    /// One that found no display is new again once it has one.
    bool is_new(const Publication& command, bool has_display = true);

    /// The door has subscribed again.
    void asked();
    /// The broker has replayed all that it was asked for once.
    void answered();
    void disconnected();

    /// How many the broker is known to replay.
    std::size_t replayed_count() const { return replayed_.size(); }

private:
    Gateway& gateway_;
    std::set<std::string> heard_live_;
    std::set<std::string> asked_about_;  ///< Those that have been quiet since the last asking.
    int answers_due_ = 0;
    std::set<std::string> replayed_;
};

}  // namespace panelgate::mqtt_door
