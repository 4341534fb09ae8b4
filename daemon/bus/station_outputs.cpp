#include "daemon/bus/station_outputs.hpp"

#include <algorithm>
#include <utility>

namespace panelgate::bus {

template <typename Predicate>
std::vector<Switching> StationOutputs::targets_where(const Predicate& is_wanted) const {
    std::vector<Switching> switchings;
    for (int number = 1; number <= std::ssize(outputs_); ++number) {
        const Output& output = outputs_[number - 1];
        if (!output.is_spared && is_wanted(output)) switchings.push_back({number, output.is_wanted_on()});
    }
    return switchings;
}

template <typename Predicate>
void StationOutputs::fail_where(const Predicate& is_failed, Ending if_unsent) {
    std::erase_if(queue_, [&](const Pending& pending) {
        if (!is_failed(pending.command)) return false;
        const bool reached = pending.may_have_reached;
        if (reached) drive_off(pending.command.output);
        report();
        reports_.emplace_back(
            Finished{display_, pending.command.ticket, reached ? Ending::unconfirmed : if_unsent,
                     reached ? "it may have reached the display, so the output is being driven off"
                             : "it was not sent, and never will be",
                     reached});
        return true;
    });
}

void StationOutputs::submit(const SwitchOutput& command) {
    at(command.output).is_spared = false;
    queue_.push_back({command});
}

void StationOutputs::submit(const KeepOutput& command) {
    Output& output = at(command.output);
    output.is_kept = command.on;
    output.is_spared = false;
    if (command.on) output.must_drive = output.confirmed != true;
    if (command.on || output.must_drive) output.target = command.on;
    report();
}

void StationOutputs::submit(const HoldOutput& command) {
    Output& output = at(command.output);
    if (command.until == Time{}) return end_hold(command.output);
    output.hold_end = command.until;
    output.is_spared = false;
    // Even if it is confirmed on: a power cut may have opened it unseen.
    output.must_drive = true;
}

bool StationOutputs::has_holds() const {
    return std::ranges::any_of(outputs_, &Output::is_held);
}

void StationOutputs::submit(const EndOutput& command) {
    fail_where(
        [&](const SwitchOutput& waiting) {
            return waiting.on && waiting.output == command.output && waiting.ticket <= command.last_ticket;
        },
        Ending::unconfirmed);
    const Output& output = at(command.output);
    if (output.ticket <= command.last_ticket && (output.confirmed != false || output.target))
        drive_off(command.output);
    report();
}

void StationOutputs::submit(const InheritOutput& command) {
    Output& output = at(command.output);
    output.may_be_on = command.state.may_be_on;
    output.target = command.state.may_be_on && !command.state.owes_off;
    report();
}

void StationOutputs::submit(const SpareOutput& command) {
    at(command.output).is_spared = true;
}

void StationOutputs::expire(Time now) {
    if (outputs_.empty()) return;
    fail_where([now](const SwitchOutput& command) { return now >= command.deadline; }, Ending::unconfirmed);
    for (int number = 1; number <= std::ssize(outputs_); ++number) {
        if (now >= at(number).pulse_end) drive_off(number);
        if (now >= at(number).hold_end) end_hold(number);
    }
}

Time StationOutputs::due() const {
    Time due = queue_.empty() ? never : Time{};
    for (const Output& output : outputs_)
        due = std::min(due, output.must_drive && !output.is_spared
                                ? Time{}
                                : std::min(output.pulse_end, output.hold_end));
    return due;
}

Time StationOutputs::next_ending() const {
    Time next = never;
    for (const Output& output : outputs_) next = std::min({next, output.pulse_end, output.hold_end});
    return next;
}

bool StationOutputs::is_overdue() const {
    return std::ranges::any_of(outputs_, [](const Output& output) {
        return output.must_drive && output.may_be_on && !output.is_wanted_on();
    });
}

Time StationOutputs::next_deadline() const {
    Time next = never;
    for (const Pending& pending : queue_) next = std::min(next, pending.command.deadline);
    return next;
}

void StationOutputs::run(Driver& driver, const Clock& clock) {
    // Calling the unit takes time, so deadlines are judged after it.
    driver.select();
    expire(clock.now());
    if (const auto owed = targets_where([](const Output& output) { return output.must_drive; });
        !owed.empty()) {
        drive(driver, owed);
    } else if (!queue_.empty()) {
        run_command(driver, clock);
    }
}

void StationOutputs::repeat(Driver& driver) {
    drive(driver, targets_where([](const Output& output) {
              return !output.target || output.is_kept || output.is_held();
          }));
}

void StationOutputs::send(Driver& driver, const std::vector<Switching>& switchings, Time deadline) {
    try {
        driver.switch_outputs(switchings, deadline);
    } catch (const Withheld&) {
        throw;
    } catch (...) {
        for (const auto& [number, on] : switchings) {
            at(number).may_be_on |= on;
            if (at(number).confirmed != on) at(number).confirmed.reset();
        }
        report();
        throw;
    }
    for (const auto& [number, on] : switchings) at(number).confirmed = at(number).may_be_on = on;
}

void StationOutputs::drive(Driver& driver, const std::vector<Switching>& switchings) {
    if (switchings.empty()) return;
    send(driver, switchings, never);
    for (const Switching& switching : switchings) at(switching.output).must_drive = false;
    report();
}

void StationOutputs::run_command(Driver& driver, const Clock& clock) {
    Pending& pending = queue_.front();
    const SwitchOutput command = pending.command;
    const bool had_reached = std::exchange(pending.may_have_reached, true);
    Output& output = at(command.output);
    try {
        send(driver, {{command.output, command.on || output.is_held()}}, command.deadline);
    } catch (const Withheld&) {
        pending.may_have_reached = had_reached;
        expire(clock.now());
        return;
    }
    if (clock.now() >= command.deadline) {
        output.confirmed.reset();
        expire(clock.now());
        return;
    }
    queue_.pop_front();
    output.ticket = command.ticket;
    output.target = command.on;
    output.pulse_end = command.pulse != Duration{} ? clock.now() + command.pulse : never;
    report();
    reports_.emplace_back(Finished{display_, command.ticket});
}

void StationOutputs::display_went_offline() {
    for (int number = 1; number <= std::ssize(outputs_); ++number) {
        if (at(number).pulse_end != never) drive_off(number);
        at(number).confirmed.reset();
    }
    // An off that finds the display away is made good on its return, and is owed until then.
    for (const Pending& pending : queue_) {
        if (!pending.command.on) drive_off(pending.command.output);
    }
    report();
    fail_all(Ending::offline);
}

void StationOutputs::display_returned() {
    for (Output& output : outputs_) {
        output.target = output.is_kept;
        output.must_drive = true;
        output.pulse_end = never;
        output.confirmed.reset();
    }
    report();
}

void StationOutputs::begin_parting() {
    fail_where([](const SwitchOutput& command) { return command.on; }, Ending::unconfirmed);
    for (Pending& off : queue_) {
        off.may_have_reached = true;
        drive_off(off.command.output);
    }
    for (int number = 1; number <= std::ssize(outputs_); ++number) {
        if (at(number).pulse_end != never) drive_off(number);
        end_hold(number);
    }
    report();
}

bool StationOutputs::owes_off() const {
    return std::ranges::any_of(outputs_, [](const Output& output) { return output.reported.owes_off; });
}

std::vector<Switching> StationOutputs::offs() const {
    return targets_where([](const Output& output) { return output.must_drive && !output.is_wanted_on(); });
}

void StationOutputs::run_offs(Driver& driver) {
    drive(driver, offs());
    for (const Pending& off : std::exchange(queue_, {}))
        reports_.emplace_back(Finished{display_, off.command.ticket});
}

void StationOutputs::fail_all(Ending if_unsent) {
    fail_where([](const SwitchOutput&) { return true; }, if_unsent);
}

void StationOutputs::drive_off(int number) {
    Output& output = at(number);
    output.target = output.is_kept = output.is_spared = false;
    output.must_drive = true;
    output.pulse_end = never;
}

void StationOutputs::end_hold(int number) {
    Output& output = at(number);
    if (std::exchange(output.hold_end, never) != never && !output.target) output.must_drive = true;
}

void StationOutputs::report() {
    for (int number = 1; number <= std::ssize(outputs_); ++number) {
        Output& output = at(number);
        const bool pulsing = output.pulse_end != never;
        const OutputState state{output.confirmed, pulsing, output.may_be_on,
                                output.may_be_on && (pulsing || !output.target)};
        if (std::exchange(output.reported, state) != state)
            reports_.emplace_back(OutputChanged{display_, number, state});
    }
}

}  // namespace panelgate::bus
