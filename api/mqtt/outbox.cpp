#include "api/mqtt/outbox.hpp"

#include <algorithm>

namespace panelgate::mqtt_door {

void Outbox::push(Publication publication, bool expendable) {
    waiting_.push_back({std::move(publication), expendable});
    if (size() > limit_) {
        const auto oldest_expendable = std::ranges::find(waiting_, true, &Entry::expendable);
        waiting_.erase(oldest_expendable != waiting_.end() ? oldest_expendable : waiting_.begin());
        ++dropped_;
    }
    send_up_to(most_in_flight);
}

void Outbox::connected() {
    connected_ = true;
    send_up_to(most_in_flight);
}

void Outbox::disconnected() {
    connected_ = false;
    // Retained state is published afresh at each connect, and an old copy would only delay that.
    for (; !in_flight_.empty(); in_flight_.pop_back()) waiting_.push_front(std::move(in_flight_.back()));
    std::erase_if(waiting_, [](const Entry& entry) {
        return entry.publication.retained && !entry.publication.payload.empty();
    });
}

void Outbox::delivered() {
    if (!in_flight_.empty()) in_flight_.pop_front();
    send_up_to(most_in_flight);
}

void Outbox::flush() {
    send_up_to(limit_);
}

void Outbox::hand_over_to(Outbox& other) {
    for (Entry& entry : std::exchange(waiting_, {}))
        other.push(std::move(entry.publication), entry.expendable);
}

void Outbox::send_up_to(std::size_t in_flight) {
    for (; connected_ && !waiting_.empty() && in_flight_.size() < in_flight; waiting_.pop_front()) {
        send_(in_flight_.emplace_back(std::move(waiting_.front())).publication);
    }
}

}  // namespace panelgate::mqtt_door
