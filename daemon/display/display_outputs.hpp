#pragma once

#include <map>

#include "daemon/display/output_requests.hpp"

namespace panelgate {

/// The one owner of what a display's outputs should be, from commands, leases and alarms: now, when the
/// display returns, after a restart, and when its bus stops. The bus's StationOutputs only carries that out.
class DisplayOutputs {
public:
    explicit DisplayOutputs(DisplayContext& context)
        : context_(context), requests_(context), store_timer_(context.loop) {}

    /// Takes back what the store has, except where a command has come first.
    void restore();
    /// Tells the bus that is about to stop for a reload which outputs to end. `next` is null if the unit is
    /// let go.
    void leave_bus(const DisplayConfig* next);
    /// Tells a new bus what to keep.
    void join_bus();

    /// `silence` is called for an off that is taken, to end the alarms' hold on the output; it gives their
    /// ids.
    using Silence = std::function<std::vector<std::string>(int output)>;
    void switch_output(const OutputCommand& command, const Silence& silence, Reply<OutputResult> reply);
    void end_lease(const std::string& why);

    struct Hold {
        Time until{};
        std::string holder;
        Time last_rise{};  ///< Of the alarms that share it.
    };
    /// The outputs that alarms have on, in place of those before. `why_ended` is for the history.
    void hold(const std::map<int, Hold>& holds, const std::string& why_ended);
    /// The gateway is stopping, or the display has been removed.
    void retire();

    /// False if the ticket is not one of ours.
    bool on_finished(const bus::Finished& finished);
    void on_changed(const bus::OutputChanged& change);
    void on_wall_clock_step() { requests_.store_again(); }

    std::vector<OutputView> views() const;
    /// Why a name or a number is of no output.
    std::string lack_of(const std::string& output) const;

private:
    struct Output {
        bus::OutputState state;
        /// Whether it is to be on after a return or a restart. Nothing until the store or a command has said.
        std::optional<bool> is_kept;
        std::optional<bool> bus_keeps;
        Duration last_pulse{};
        std::uint64_t last_withdrawal = 0;  ///< An on with a ticket up to here is no longer to be kept.
        std::uint64_t lease = 0;  ///< The ticket of a leased command, until a later one is carried out.
        Hold hold;
        std::string why_off;                     ///< Where no command has asked for it.
        std::optional<bool> in_history = false;  ///< Nothing if it was on, and has been in doubt since.
    };

    bool restores(int output) const { return context_.place.config.outputs.at(output - 1).restore; }
    void decide(int output, bool is_kept);
    void withdraw(int output, std::uint64_t last_ticket);
    void tell_bus(int output);
    void end(int output, const std::string& why);
    std::string title_of(int output) const;
    void record_change(int output, bool was_pulsing);
    void log_outcome(const OutputOrder& order, const Problem* problem) const;
    OutputView view_of(int output) const;

    DisplayContext& context_;
    std::vector<Output> outputs_;
    std::map<std::uint64_t, OutputOrderPtr> pending_;
    OutputRequests requests_;
    Timer store_timer_;
    bool is_retired_ = false;
};

/// The refusal that a bus's ending stands for.
Problem problem_for(const bus::Finished& finished, const DisplayContext& context);

}  // namespace panelgate
