#pragma once

#include "daemon/bus/shares.hpp"

namespace panelgate::bus {

/// The only thing that touches a bus's wire. It keeps the port open and decides whose transaction is next:
/// outputs first, then screens by priority and age, with polls and probes never starved. It has no thread of
/// its own, so tests step it in virtual time.
class Scheduler {
public:
    using OpenLine = std::function<std::unique_ptr<Line>()>;

    Scheduler(BusConfig config, const Clock& clock, OpenLine open_line);

    void submit(Command command);

    /// Does one transaction and returns the present, or finds nothing to do and returns when to look again.
    Time step();

    /// Ends running pulses, releases the bus and closes the port.
    void wind_down();

    Reports take_reports();

private:
    struct Choice {
        Station* station = nullptr;
        Task task = Task::chore;
        Task charged_as = Task::chore;
    };

    void keep_port_open();
    void close_port(const std::string& why);
    void tick();
    Choice choose() const;
    Station* most_overdue(Task task) const;
    Station* most_urgent_screen() const;
    Choice next_chore() const;
    void run(const Choice& choice);
    void release_all_but(const Station* station);
    Time next_work() const;

    BusConfig config_;
    const Clock& clock_;
    OpenLine open_line_;
    Reports reports_;
    Channel channel_;
    std::vector<std::unique_ptr<Station>> stations_;
    /// Each is every display of one family on the bus, all of which have opted in.
    std::vector<std::vector<Station*>> broadcast_groups_;
    Shares shares_;

    std::string port_fault_;
    Time open_at_{};
    Time last_sign_of_life_{};
    Time next_tick_{};
    Time hushed_until_{};  ///< No chores or probes before this.
    std::optional<Time> idle_since_;
    int last_urgency_ = 0;
};

}  // namespace panelgate::bus
