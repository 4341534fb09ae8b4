#include "sim/injector.hpp"

#include <stdexcept>

namespace panelgate::sim {

void Injector::add(LineFault fault, int count, Duration delay) {
    if (count < 0) throw std::invalid_argument("the count of a line fault cannot be negative");
    if (delay < Duration::zero()) throw std::invalid_argument("the delay of a reply cannot be negative");
    waiting_.at(static_cast<std::size_t>(fault)) += count;
    if (fault == LineFault::late_reply) reply_delay_ = delay;
}

bool Injector::take(LineFault fault) {
    auto& waiting = waiting_.at(static_cast<std::size_t>(fault));
    if (waiting == 0) return false;
    --waiting;
    return true;
}

void Injector::garble(Bytes& bytes) {
    auto& victim = bytes[random_() % bytes.size()];
    victim = garbled(victim);
}

}  // namespace panelgate::sim
