#pragma once

#include <array>
#include <random>

#include "sim/line_fault.hpp"
#include "sim/types.hpp"

namespace panelgate::sim {

// The line faults that were asked for and have not struck yet.
class Injector {
public:
    void add(LineFault fault, int count, Duration delay);
    // Uses up one fault of this kind, if one is waiting.
    bool take(LineFault fault);
    Duration reply_delay() const { return reply_delay_; }
    // Spoils one byte. The choice varies from call to call but repeats from run to run.
    void garble(Bytes& bytes);

    // Flips the top bit among others, so that a spoiled ASCII command never turns into another valid one.
    static std::uint8_t garbled(std::uint8_t byte) { return byte ^ 0xA5U; }

private:
    std::array<std::uint64_t, static_cast<std::size_t>(LineFault::noise) + 1> waiting_{};
    Duration reply_delay_{};
    std::minstd_rand random_;
};

}  // namespace panelgate::sim
