#include "daemon/bus/scheduler.hpp"

#include <algorithm>
#include <utility>

namespace panelgate::bus {
namespace {

constexpr Duration tick_interval = std::chrono::seconds{1};
constexpr Duration reopen_interval = Millis{500};
/// An adapter can hang without any error. Reopening mends that, and costs nothing while nobody answers.
constexpr Duration silence_before_reopening = std::chrono::seconds{10};
/// A screen that has waited this long behind higher priorities is served from the chores' share.
constexpr Duration patience = std::chrono::seconds{2};
constexpr Duration latest_ending = Millis{100};
/// In characters: a release, a call and the off.
constexpr double off_size = 60;
/// Before this, nothing need be estimated.
constexpr Duration longest_transaction = std::chrono::minutes{1};

}  // namespace

Scheduler::Scheduler(BusConfig config, const Clock& clock, OpenLine open_line)
    : config_(std::move(config)),
      clock_(clock),
      open_line_(std::move(open_line)),
      channel_(clock, config_.wire, supervision_) {
    channel_.on_trace([this](TraceEntry entry) { reports_.emplace_back(std::move(entry)); });
    std::map<std::string, std::vector<Station*>> families;
    for (std::size_t index = 0; index < config_.displays.size(); ++index) {
        stations_.push_back(std::make_unique<Station>(index, config_, channel_, clock_, reports_));
        families[config_.displays[index].model->info().family].push_back(stations_.back().get());
    }
    for (auto& [family, members] : families) {
        const std::string group = members.front()->broadcast_group();
        const auto is_in_group = [&](const Station* member) { return member->broadcast_group() == group; };
        if (!group.empty() && members.size() > 1 && std::ranges::all_of(members, is_in_group)) {
            broadcast_groups_.push_back(std::move(members));
        }
    }
}

void Scheduler::submit(Command command) {
    const auto take = [this]<typename Kind>(Kind& given) {
        if constexpr (std::is_same_v<Kind, ReleaseStray>) {
            strays_.push_back(given.model->make_driver(given.unit, channel_));
        } else {
            Station& station = *stations_.at(given.display);
            station.submit(std::move(given));
        }
    };
    std::visit(take, command);
}

Time Scheduler::step() {
    supervision_.beat();
    if (parting_) return step_towards_stop(*parting_);
    if (const auto since = std::exchange(idle_since_, std::nullopt)) shares_.idled(clock_.now() - *since);
    next_ending_ = never;
    for (const auto& station : stations_) {
        station->expire();
        if (station->link() != LinkState::offline)
            next_ending_ = std::min(next_ending_, station->outputs().next_ending());
    }
    try {
        keep_port_open();
        if (clock_.now() >= next_tick_) {
            tick();
            return clock_.now();
        }
        if (const Choice choice = channel_.is_open() ? choose() : Choice{}; choice.station != nullptr) {
            run(choice);
            return clock_.now();
        }
    } catch (const PortError& error) {
        close_port(error.what());
    } catch (const Withheld&) {
        return clock_.now();
    }
    idle_since_ = clock_.now();
    return next_work();
}

void Scheduler::stop(StopReason reason) {
    supervision_.resume();
    if (parting_) return;
    channel_.hurry();
    for (const auto& station : stations_) station->begin_parting();
    parting_.emplace(reason, clock_.now(), stations_, config_.retries);
}

Time Scheduler::step_towards_stop(Parting& parting) {
    for (const auto& station : stations_) station->expire();
    const auto [station, task, due] = parting.next(clock_.now());
    if (station != nullptr && due > clock_.now()) return due;
    try {
        if (station != nullptr && !channel_.is_open()) channel_.attach(open_line_(supervision_));
        if (channel_.is_open()) release_all_but(station);
        if (station != nullptr && !station->run(task)) parting.failed(station, clock_.now());
        if (station == nullptr && channel_.is_open()) channel_.pause();
    } catch (const PortError& error) {
        close_port(error.what());
        parting.failed(nullptr, clock_.now());
    } catch (const Withheld&) {
        parting.failed(nullptr, clock_.now());
    }
    if (station != nullptr) return clock_.now();

    for (const auto& each : stations_) each->end_parting();
    channel_.detach();
    has_stopped_ = true;
    reports_.emplace_back(Stopped{});
    return never;
}

Reports Scheduler::take_reports() {
    Reports taken;
    taken.swap(reports_);
    return taken;
}

void Scheduler::keep_port_open() {
    if (channel_.is_open() || clock_.now() < open_at_) return;
    channel_.attach(open_line_(supervision_));
    last_sign_of_life_ = clock_.now();
    if (std::exchange(port_fault_, {}).empty() && channel_.openings() > 1) return;
    for (const auto& station : stations_) station->port_opened();
    next_tick_ = {};
}

void Scheduler::close_port(const std::string& why) {
    channel_.detach();
    open_at_ = clock_.now() + reopen_interval;
    if (std::exchange(port_fault_, why) == why && clock_.now() < next_tick_) return;
    tick();
    for (const auto& station : stations_) station->port_closed(why);
}

void Scheduler::tick() {
    next_tick_ = clock_.now() + tick_interval;
    reports_.emplace_back(Status{clock_.now(), channel_.is_open(), port_fault_, channel_.counters()});
    if (!channel_.is_open()) return;
    channel_.discard_input();
    const auto is_silent = [](const auto& station) { return station->link() == LinkState::offline; };
    if (!std::ranges::all_of(stations_, is_silent)) last_sign_of_life_ = clock_.now();
    if (clock_.now() - last_sign_of_life_ < silence_before_reopening) return;
    channel_.detach();
    // A serial server needs a moment to see one connection go before it takes the next.
    open_at_ = clock_.now() + reopen_interval / 5;
}

Scheduler::Choice Scheduler::choose() const {
    Station* const command = most_overdue(Task::command);
    if (command != nullptr && (!shares_.commands_must_yield() || command->outputs().is_overdue()))
        return {command, Task::command, Task::command};

    Station* const screen = most_urgent_screen();
    const Choice paint{screen, Task::screen, Task::screen};
    // A new alarm waits for nothing but the transaction in flight.
    if (screen != nullptr && screen->screen().urgency() > last_urgency_) return paint;

    if (clock_.now() < hushed_until_)
        return screen != nullptr ? paint : Choice{command, Task::command, Task::command};

    Station* const probe = shares_.until_probe() == Duration{} ? most_overdue(Task::probe) : nullptr;
    if (probe != nullptr) return {probe, Task::probe, Task::probe};

    // A poll tells a unit that is slow to draw from one that has gone.
    if (screen != nullptr && screen->was_last_try_unanswered() && due(*screen, Task::chore) <= clock_.now())
        return {screen, Task::chore, Task::chore};

    const Choice chore = screen == nullptr || shares_.chore_may_go() ? next_chore() : Choice{};
    if (chore.station != nullptr) return chore;
    return screen != nullptr ? paint : Choice{command, Task::command, Task::command};
}

bool Scheduler::would_delay_an_ending(const Station& station, Task task) const {
    if (next_ending_ > clock_.now() + longest_transaction) return false;
    const Duration slack = std::max(Duration{}, latest_ending - config_.wire.serial.time_for(off_size));
    const auto needed = station.time_for(task);
    return needed && clock_.now() + *needed > next_ending_ + slack;
}

/// What would make a pulse end late waits until it has ended.
Time Scheduler::due(const Station& station, Task task) const {
    const Time time = station.due(task);
    if (time > clock_.now() || !would_delay_an_ending(station, task)) return time;
    return std::max(next_ending_, clock_.now() + Millis{1});
}

Station* Scheduler::most_awaited_key() const {
    const auto& first = *std::ranges::min_element(stations_, {}, &Station::early_poll_due);
    return first->early_poll_due() <= clock_.now() && !would_delay_an_ending(*first, Task::chore)
               ? first.get()
               : nullptr;
}

Station* Scheduler::most_overdue(Task task) const {
    Station* best = nullptr;
    Time earliest = never;
    for (const auto& station : stations_) {
        const Time time = due(*station, task);
        // Commands are all due at once, so their displays take turns, after the offs that are overdue.
        const Time rank = task != Task::command             ? time
                          : station->outputs().is_overdue() ? Time::min()
                                                            : station->last_turn();
        if (time > clock_.now() || rank >= earliest) continue;
        best = station.get();
        earliest = rank;
    }
    return best;
}

Station* Scheduler::most_urgent_screen() const {
    const auto rank = [](const Station& station) {
        return std::pair(-station.screen().urgency(), station.screen().waiting_since());
    };
    Station* best = nullptr;
    for (const auto& station : stations_) {
        if (due(*station, Task::screen) > clock_.now()) continue;
        if (best == nullptr || rank(*station) < rank(*best)) best = station.get();
    }
    return best;
}

Scheduler::Choice Scheduler::next_chore() const {
    Choice choice{most_overdue(Task::chore), Task::chore, Task::chore};
    // Every other chore at most, so that the others' cycle no more than doubles.
    if (Station* const asking =
            choice.station != nullptr && !was_chore_out_of_turn_ ? most_awaited_key() : nullptr)
        return {asking, Task::chore, Task::chore, true};
    Time earliest = choice.station != nullptr ? choice.station->due(Task::chore) : clock_.now();
    for (const auto& station : stations_) {
        const Time out_of_patience =
            std::max(station->screen().waiting_since() + patience, station->last_turn());
        if (due(*station, Task::screen) > clock_.now() || out_of_patience >= earliest) continue;
        choice = {station.get(), Task::screen, Task::chore};
        earliest = out_of_patience;
    }
    return choice;
}

void Scheduler::run(const Choice& choice) {
    Station& station = *choice.station;
    const Time start = clock_.now();
    const int urgency = station.screen().urgency();
    const bool screens_waiting = most_urgent_screen() != nullptr;
    const auto is_bus_taken = [&] {
        return std::ranges::any_of(
            stations_, [&](const auto& other) { return other.get() != &station && other->holds_bus(); });
    };
    const bool may_give_way = choice.task == Task::chore && !screens_waiting && is_bus_taken();
    release_all_but(&station);
    // Whatever has come in meanwhile finds the bus free, and need not wait for a call and its release.
    if (may_give_way && !is_bus_taken()) {
        shares_.spent(Task::chore, clock_.now() - start, screens_waiting);
        return;
    }

    const auto paints_station = [&](const std::vector<Station*>& group) {
        return std::ranges::count(group, &station) > 0 && station.paint_with(group);
    };
    if (choice.task != Task::screen || std::ranges::none_of(broadcast_groups_, paints_station))
        station.run(choice.task);

    if (choice.charged_as == Task::screen)
        last_urgency_ = station.screen().is_half_painted() ? std::min(last_urgency_, urgency) : urgency;
    if (choice.charged_as == Task::chore) was_chore_out_of_turn_ = choice.is_out_of_turn;
    if (choice.task == Task::probe && station.link() == LinkState::offline) {
        const auto offline = std::ranges::count_if(
            stations_, [](const auto& any) { return any->link() == LinkState::offline; });
        shares_.probe_failed(clock_.now() - start, static_cast<int>(offline));
        const Duration silence = hushed_until_ == Time{} ? station.ask_for_silence() : Duration{};
        if (silence != Duration{}) hushed_until_ = clock_.now() + silence;
    } else {
        shares_.spent(choice.charged_as, clock_.now() - start, screens_waiting);
    }
}

void Scheduler::release_all_but(const Station* station) {
    for (const auto& other : stations_) {
        if (other.get() != station && other->holds_bus()) other->release();
    }
    try {
        // A station of their family sweeps for them too, and has done so or is about to.
        const bool is_seen_to = std::ranges::any_of(stations_, &Station::holds_bus);
        if (!strays_.empty() && !is_seen_to && strays_.front()->holds_bus()) strays_.front()->release();
    } catch (const DeviceError&) {
        // The line is never quiet, which the next transaction reports.
    }
}

Time Scheduler::next_work() const {
    Time next = channel_.is_open() ? next_tick_ : std::min(next_tick_, open_at_);
    const Time probes_allowed = std::max(hushed_until_, clock_.now() + shares_.until_probe());
    for (const auto& station : stations_) {
        next = std::min(next, station->next_deadline());
        if (!channel_.is_open()) continue;
        next = std::min({next, due(*station, Task::command), due(*station, Task::screen),
                         std::max(due(*station, Task::chore), hushed_until_),
                         std::max(due(*station, Task::probe), probes_allowed)});
    }
    return next;
}

}  // namespace panelgate::bus
