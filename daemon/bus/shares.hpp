#pragma once

#include "daemon/bus/station.hpp"

namespace panelgate::bus {

/// Keeps account of the bus's time, so that no kind of task starves another. While screens wait, chores get a
/// quarter of it. Probes of dead units get half of an idle bus and a tenth of a busy one, or up to a quarter
/// where that is needed to reach each of them every nine seconds.
class Shares {
public:
    void spent(Task task, Duration time, bool screens_waiting);
    void probe_failed(Duration time, int displays_offline);
    void idled(Duration time);

    bool chore_may_go() const { return chore_debt_ <= Duration{}; }
    /// How much idle time must pass before the next probe.
    Duration until_probe() const;

    /// After a run of commands, one other task goes first.
    bool commands_must_yield() const { return commands_in_a_row_ >= 8; }

private:
    Duration chore_debt_{};
    int commands_in_a_row_ = 0;
    double probe_debt_ = 0;  ///< 1 just after a failed probe.
    Duration idle_payoff_{1};
    Duration busy_payoff_{1};
};

}  // namespace panelgate::bus
