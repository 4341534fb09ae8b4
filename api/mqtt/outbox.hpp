#pragma once

#include <deque>

#include "api/mqtt/session.hpp"

namespace panelgate::mqtt_door {

/// Keeps what must reach the broker, in order and within a limit, until the broker has acknowledged it.
class Outbox {
public:
    /// Enough to keep a slow link busy; what is beyond it waits here, where it is counted.
    static constexpr std::size_t most_in_flight = 64;

    Outbox(std::size_t limit, std::function<void(const Publication&)> send)
        : limit_(limit), send_(std::move(send)) {}

    /// When full, gives up the oldest that is not in flight; an `expendable` one, such as a result, before
    /// any event.
    void push(Publication publication, bool expendable = false);

    void connected();
    void disconnected();
    void delivered();
    /// Sends everything, for a connection that is about to be closed.
    void flush();

    /// Whether something pushed now would be sent at once.
    bool has_room_in_flight() const {
        return connected_ && waiting_.empty() && in_flight_.size() < most_in_flight;
    }
    std::size_t size() const { return waiting_.size() + in_flight_.size(); }
    std::uint64_t dropped() const { return dropped_; }

    /// For the outbox of a new connection to carry on with.
    void hand_over_to(Outbox& other);

private:
    struct Entry {
        Publication publication;
        bool expendable = false;
    };

    void send_up_to(std::size_t in_flight);

    std::size_t limit_;
    std::function<void(const Publication&)> send_;
    std::deque<Entry> in_flight_;
    std::deque<Entry> waiting_;
    bool connected_ = false;
    std::uint64_t dropped_ = 0;
};

}  // namespace panelgate::mqtt_door
