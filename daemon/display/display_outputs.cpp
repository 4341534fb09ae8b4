#include "daemon/display/display_outputs.hpp"

#include <fmt/format.h>

#include "api/limits.hpp"
#include "base/log.hpp"
#include "base/strings.hpp"
#include "daemon/display/stored.hpp"

namespace panelgate {
Problem problem_for(const bus::Finished& finished, const DisplayContext& context) {
    if (finished.ending == bus::Ending::impossible) return Problem::not_possible(finished.text);
    const std::string& fault = context.health.fault;
    const std::string cause = fault.empty() ? "" : " (" + fault + ")";
    if (finished.ending == bus::Ending::offline)
        return {503, "offline", fmt::format("the display is offline{}: {}", cause, finished.text)};
    return {504, finished.may_have_reached ? "unconfirmed" : "not_sent",
            fmt::format("the display did not confirm in time{}: {}", cause, finished.text)};
}

void DisplayOutputs::restore() {
    requests_.restore();
    for (int output = 1; output <= std::ssize(outputs_); ++output) {
        if (!outputs_[output - 1].is_kept)
            decide(output, context_.records.get(stored::output_key(context_.name(), output)) == "on");
    }
}

void DisplayOutputs::leave_bus(const DisplayConfig* next) {
    for (int output = 1; output <= std::ssize(outputs_); ++output) {
        const bool stays =
            next != nullptr && output <= std::ssize(next->outputs) && next->outputs[output - 1].restore;
        if (!stays || !restores(output)) context_.place.send(bus::EndOutput{context_.place.index, output});
    }
}

void DisplayOutputs::join_bus() {
    const auto count = std::ssize(context_.place.config.outputs);
    for (auto output = std::ssize(outputs_); output > count; --output)
        context_.store(stored::output_key(context_.name(), static_cast<int>(output)), {});
    outputs_.resize(count);
    for (int number = 1; number <= count; ++number) {
        Output& output = outputs_[number - 1];
        output.state = {};
        output.bus_keeps = false;
        output.hold = {};
        output.why_off = "a reload";
        if (!restores(number) || output.is_kept) {
            decide(number, output.is_kept.value_or(false));
        } else if (!context_.records.is_loaded()) {
            output.bus_keeps.reset();
            context_.place.send(bus::SpareOutput{context_.place.index, number});
        }
    }
    store_timer_.at(context_.records.is_loaded() ? never : context_.records.awaited_until(), [this] {
        for (int number = 1; number <= std::ssize(outputs_); ++number) tell_bus(number);
    });
}

void DisplayOutputs::decide(int output, bool is_kept) {
    is_kept = is_kept && restores(output);
    outputs_[output - 1].is_kept = is_kept;
    // After a restart nobody would be watching a lease's sender.
    const bool is_stored = is_kept && outputs_[output - 1].lease == 0;
    context_.store(stored::output_key(context_.name(), output), is_stored ? "on" : "");
    tell_bus(output);
}

/// Whatever becomes of the command that withdraws it, nobody wants the output back on any more.
void DisplayOutputs::withdraw(int output, std::uint64_t last_ticket) {
    std::uint64_t& withdrawn = outputs_.at(output - 1).last_withdrawal;
    withdrawn = std::max(withdrawn, last_ticket);
    decide(output, false);
}

void DisplayOutputs::tell_bus(int number) {
    Output& output = outputs_.at(number - 1);
    const bool is_kept = output.is_kept.value_or(false);
    // Keeping it switches it on, which must not land behind a command that has failed and left it off.
    const auto is_for_it = [&](const auto& entry) { return entry.second->result.output == number; };
    if (context_.is_removed || output.bus_keeps == is_kept ||
        (is_kept && std::ranges::any_of(pending_, is_for_it)))
        return;
    output.bus_keeps = is_kept;
    context_.place.send(bus::KeepOutput{context_.place.index, number, is_kept});
}

std::string DisplayOutputs::title_of(int output) const {
    const std::vector<OutputConfig>& configs = context_.place.config.outputs;
    const bool has_name = output <= std::ssize(configs) && !configs[output - 1].name.empty();
    return has_name ? fmt::format("{} ({})", output, configs[output - 1].name) : std::to_string(output);
}

std::string DisplayOutputs::lack_of(const std::string& output) const {
    if (outputs_.empty()) return "this display has no outputs";
    std::vector<std::string> known;
    for (int number = 1; number <= std::ssize(outputs_); ++number) known.push_back(title_of(number));
    return fmt::format("this display has no output {}; it has {}", quote(output), fmt::join(known, " and "));
}

void DisplayOutputs::hold(const std::map<int, Hold>& holds, const std::string& why_ended) {
    for (int number = 1; number <= std::ssize(outputs_) && !is_retired_; ++number) {
        Output& output = outputs_[number - 1];
        const auto found = holds.find(number);
        const Hold before = std::exchange(output.hold, found == holds.end() ? Hold{} : found->second);
        if (before.until == output.hold.until && before.last_rise >= output.hold.last_rise) continue;
        if (found == holds.end())
            output.why_off =
                context_.loop.now() < before.until ? why_ended : before.holder + ": `sound_s` is over";
        context_.place.send(bus::HoldOutput{context_.place.index, number, output.hold.until});
    }
}

void DisplayOutputs::end_lease(const std::string& why) {
    for (int number = 1; number <= std::ssize(outputs_); ++number) {
        if (outputs_[number - 1].lease == 0) continue;
        log::info(
            fmt::format("display {}: output {} switched off by {}", context_.name(), title_of(number), why));
        end(number, why);
    }
}

void DisplayOutputs::end(int output, const std::string& why) {
    const std::uint64_t lease = std::exchange(outputs_[output - 1].lease, 0);
    withdraw(output, lease);
    outputs_[output - 1].why_off = why;
    context_.place.send(bus::EndOutput{context_.place.index, output, lease});
}

void DisplayOutputs::retire() {
    const std::string why = "the gateway's stop";
    end_lease(why);
    for (Output& output : outputs_) output.why_off = why;
    is_retired_ = true;
}

void DisplayOutputs::switch_output(const OutputCommand& command, const Silence& silence,
                                   Reply<OutputResult> reply) {
    const int output = context_.place.config.output_number(command.output).value_or(0);
    if (output == 0) throw Problem::not_possible(lack_of(command.output));
    const Time now = context_.loop.now();
    const auto order = std::make_shared<OutputOrder>(
        OutputOrder{command.request_id,
                    command.sender,
                    now,
                    {context_.name(), output, view_of(output).name, command.on, command.pulse,
                     context_.place.capabilities.acknowledges, false, command.warnings}});
    const auto earlier = requests_.earlier_copy_of(*order);
    if (earlier && earlier->outcome) {
        OutputResult again = order->result;
        again.duplicate = true;
        reply(std::holds_alternative<Problem>(*earlier->outcome) ? *earlier->outcome : again);
        return;
    }
    // An off gets in where an on does not, so that a flood of commands cannot keep a sounder going.
    const std::size_t room = limits::commands_per_display * (command.on ? 1 : 2);
    if ((earlier ? earlier->replies.size() : pending_.size()) >= room) {
        throw Problem(429, "too_many_commands",
                      fmt::format("{} commands wait for this display already", room));
    }
    (earlier ? earlier : order)->replies.push_back(std::move(reply));
    if (earlier) return;

    if (!command.on || command.pulse != Duration{}) withdraw(output, context_.last_ticket);
    for (const std::string& id : command.on || command.is_leased ? Lines() : silence(output))
        order->result.warnings.add(
            fmt::format("this silences the alarm {}, which stays unacknowledged", quote(id)));
    if (command.pulse != Duration{}) outputs_[output - 1].last_pulse = command.pulse;
    requests_.add(order);
    pending_.emplace(++context_.last_ticket, order);
    if (command.is_leased) outputs_[output - 1].lease = context_.last_ticket;
    context_.place.send(bus::SwitchOutput{context_.place.index, context_.last_ticket, output, command.on,
                                          command.pulse, now + command.deadline});
}

bool DisplayOutputs::on_finished(const bus::Finished& finished) {
    auto entry = pending_.extract(finished.ticket);
    if (entry.empty()) return false;
    const OutputOrderPtr order = entry.mapped();
    const int output = order->result.output;
    // A reload may have taken the output away while the command was under way.
    const bool exists = output <= std::ssize(outputs_);

    if (finished.ending != bus::Ending::done) {
        const Problem problem = problem_for(finished, context_);
        log_outcome(*order, &problem);
        order->outcome = problem;
        if (!finished.may_have_reached) requests_.forget(order);
        if (exists && finished.may_have_reached) decide(output, false);
        if (exists && outputs_[output - 1].is_kept) tell_bus(output);
        // Its sender does not hear of the failure, and will not try again.
        if (exists && !order->result.on && finished.ticket == outputs_[output - 1].lease)
            end(output, order->sender);
        for (const auto& reply : std::exchange(order->replies, {})) reply(problem);
        return true;
    }

    log_outcome(*order, nullptr);
    order->outcome = order->result;
    requests_.confirmed(order);
    if (exists && (finished.ticket > outputs_[output - 1].lease ||
                   (finished.ticket == outputs_[output - 1].lease && !order->result.on)))
        outputs_[output - 1].lease = 0;
    const bool is_steady_on = order->result.on && order->result.pulse == Duration{};
    if (exists && is_steady_on && finished.ticket > outputs_[output - 1].last_withdrawal)
        decide(output, true);
    for (auto& reply : std::exchange(order->replies, {})) {
        context_.reply_when_stored(context_.unwritten, order->result, std::move(reply));
        order->result.duplicate = true;
    }
    return true;
}

void DisplayOutputs::on_changed(const bus::OutputChanged& change) {
    const bus::OutputState before = std::exchange(outputs_.at(change.output - 1).state, change.state);
    if (before.on != change.state.on || before.pulsing != change.state.pulsing)
        context_.emit({.type = Event::Type::output, .output = view_of(change.output)});
    record_change(change.output, before.pulsing);
}

void DisplayOutputs::record_change(int number, bool was_pulsing) {
    Output& output = outputs_[number - 1];
    if (was_pulsing && !output.state.pulsing) output.why_off = "the end of its pulse";
    if (!output.state.on) {
        if (output.in_history == true) output.in_history.reset();
        return;
    }
    const bool is_on = *output.state.on;
    if (std::exchange(output.in_history, is_on) == is_on) return;
    // The bus reports a change before the end of the command that has made it.
    const auto asked = std::ranges::find_if(
        pending_, [&](const auto& entry) { return entry.second->result.output == number; });
    std::string by = is_on ? output.hold.holder : output.why_off;
    if (asked != pending_.end() && asked->second->result.on == is_on) by = asked->second->sender;
    if (by.empty()) by = is_on ? "`on_return: restore`" : "the gateway";
    output.why_off.clear();
    const std::string state = is_on ? "on" : "off";
    context_.record({HistoryEntry::Type::output,
                     {},
                     fmt::format("output {} {}", title_of(number), state),
                     by,
                     number,
                     state});
}

void DisplayOutputs::log_outcome(const OutputOrder& order, const Problem* problem) const {
    const OutputResult& asked = order.result;
    const std::string what =
        fmt::format("output {} {}", title_of(asked.output),
                    asked.pulse != Duration{} ? fmt::format("pulsed for {} ms", asked.pulse / Millis{1})
                    : asked.on                ? "switched on"
                                              : "switched off");
    const std::string line = fmt::format("display {}: {} by {}", context_.name(), what, order.sender);
    if (problem == nullptr) {
        log::info(line);
    } else {
        log::sparingly(log::Level::warning, "outputs " + context_.name(),
                       fmt::format("{} failed: {}", line, problem->what()));
        context_.record({HistoryEntry::Type::output,
                         {},
                         fmt::format("{} failed: {}", what, problem->what()),
                         order.sender,
                         asked.output,
                         "failed"});
    }
}

OutputView DisplayOutputs::view_of(int output) const {
    const bus::OutputState& state = outputs_.at(output - 1).state;
    return {output, context_.place.config.outputs.at(output - 1).name, state.on, state.pulsing,
            outputs_.at(output - 1).last_pulse};
}

std::vector<OutputView> DisplayOutputs::views() const {
    std::vector<OutputView> all;
    for (int output = 1; output <= std::ssize(outputs_); ++output) all.push_back(view_of(output));
    return all;
}

}  // namespace panelgate
