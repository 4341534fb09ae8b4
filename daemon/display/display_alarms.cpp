#include "daemon/display/display_alarms.hpp"

#include <fmt/format.h>

#include "base/log.hpp"
#include "daemon/display/stored.hpp"

namespace panelgate {
namespace {

constexpr std::array<std::string_view, 3> alarm_state_names{"raised", "acknowledged", "silenced"};

}  // namespace

std::string DisplayAlarms::key_of(const std::string& id) const {
    return stored::alarms_prefix(context_.name()) + id;
}

std::vector<Problem> DisplayAlarms::objections_to(const Message& message) const {
    std::vector<Problem> found;
    if (const DisplayConfig& config = context_.place.config;
        !message.sound.empty() && !config.sounder_number(message.sound)) {
        const std::string why = config.output_number(message.sound)
                                    ? fmt::format("output {} has `alarms: false`", message.sound)
                                    : outputs_.lack_of(message.sound);
        found.emplace_back(422, "not_possible", "`sound`: " + why, "sound");
    }
    if (message.ack_key > context_.place.capabilities.keys)
        found.emplace_back(422, "not_possible",
                           fmt::format("`ack_key`: this display has no key {}", message.ack_key), "ack_key");
    return found;
}

void DisplayAlarms::restore(const MessageStack& stack) {
    const std::string prefix = key_of({});
    for (const auto& [key, record] : context_.records.with_prefix(prefix)) {
        const std::string id = key.substr(prefix.size());
        if (alarms_.contains(id)) continue;
        const std::vector<std::string> words = split(record.str(), ' ');
        const bool has_message = !context_.records.get(stored::messages_prefix(context_.name()) + id).empty();
        const auto* state =
            words.size() < 3 ? alarm_state_names.end() : std::ranges::find(alarm_state_names, words[1]);
        const bool is_usable = state != alarm_state_names.end() && stack.find(id) == nullptr;
        // It is stored again if it is resumed, so that those that never are do not pile up.
        if (!is_usable || !has_message) context_.store(key, {});
        if (!is_usable) continue;
        alarms_[id] = {
            .since = stored::past_from_stored_time(parse_integer(words[0]).value_or(0), context_.loop),
            .state = static_cast<State>(state - alarm_state_names.begin()),
            .cause = record.str().substr(words[0].size() + words[1].size() + 2),
            .presence = has_message ? Presence::returning : Presence::resumable,
            .needs_acknowledging = true,
            .is_stored = has_message};
    }
}

bool DisplayAlarms::take(const Posted& posted, const Occasion& occasion, std::uint64_t next_revision) {
    const Message& message = posted.message;
    if (!message.is_alarm() && !occasion.is_notable) {
        const bool has_ended = drop(message.id, "replaced");
        if (has_ended) context_.record({HistoryEntry::Type::cleared, message.id, "replaced", posted.sender});
        return has_ended;
    }
    const auto [entry, is_unknown] = alarms_.try_emplace(message.id);
    Alarm& alarm = entry->second;
    const bool is_new = is_unknown || alarm.cause != occasion.cause ||
                        alarm.needs_acknowledging != message.is_alarm() ||
                        (alarm.presence == Presence::resumable && !occasion.is_resumed);
    if (is_new) {
        last_ending_ = fmt::format("the alarm {}: replaced", quote(message.id));
        alarm = {.since = context_.loop.now(),
                 .cause = occasion.cause,
                 .needs_acknowledging = message.is_alarm(),
                 .first_revision = next_revision};
        context_.record({HistoryEntry::Type::raised, message.id, text_of(posted), posted.sender});
    }
    if (std::exchange(alarm.presence, Presence::held) != Presence::held) alarm.first_revision = next_revision;
    alarm.sound = message.sound;
    alarm.sound_time = message.sound_time;
    const bool is_stored = message.is_alarm() && (!message.is_volatile || occasion.may_resume);
    if (std::exchange(alarm.is_stored, is_stored) != is_stored || is_new) store(message.id, alarm);
    return is_new;
}

void DisplayAlarms::take_back(const Posted& posted, std::uint64_t next_revision) {
    const auto known = alarms_.find(posted.message.id);
    if (known != alarms_.end() && known->second.presence == Presence::held) return;
    take(posted, {}, next_revision);
}

bool DisplayAlarms::drop(const std::string& id, const std::string& why) {
    const auto dropped = alarms_.extract(id);
    // A store that has not been read yet may have one.
    if (!dropped.empty() || !context_.records.is_loaded()) context_.store(key_of(id), {});
    if (dropped.empty()) return false;
    last_ending_ = fmt::format("the alarm {}: {}", quote(id), why);
    return dropped.mapped().presence != Presence::resumable;
}

void DisplayAlarms::drop_all(const std::string& why) {
    while (!alarms_.empty()) drop(std::string(alarms_.begin()->first), why);
    context_.records.erase_prefix(key_of({}));
}

int DisplayAlarms::acknowledge(const std::optional<std::string>& id, const std::string& by,
                               const KeyPress& press) {
    std::vector<std::string> taken;
    for (auto& [its_id, alarm] : alarms_) {
        if (id.value_or(its_id) != its_id || !alarm.needs_acknowledging ||
            alarm.presence == Presence::resumable || alarm.state == State::acknowledged)
            continue;
        alarm.state = State::acknowledged;
        store(its_id, alarm);
        taken.push_back(its_id);
    }
    for (const std::string& each : taken) {
        last_ending_ = fmt::format("the alarm {}: acknowledged by {}", quote(each), by);
        log::info(fmt::format("display {}: {}", context_.name(), last_ending_));
        context_.record({HistoryEntry::Type::ack, each, "acknowledged", by, press.key});
        context_.emit({.type = Event::Type::ack, .press = press, .message_id = each, .text = by});
    }
    return static_cast<int>(taken.size());
}

bool DisplayAlarms::is_seen(const std::string& id, std::uint64_t shown_revision) const {
    const auto found = alarms_.find(id);
    return found != alarms_.end() && shown_revision >= found->second.first_revision;
}

std::vector<std::string> DisplayAlarms::silence(int output) {
    std::vector<std::string> ids;
    for (auto& [id, alarm] : alarms_) {
        if (output_of(alarm) != output) continue;
        alarm.state = State::silenced;
        store(id, alarm);
        ids.push_back(id);
    }
    return ids;
}

std::optional<int> DisplayAlarms::output_of(const Alarm& alarm) const {
    if (alarm.state != State::raised || context_.loop.now() >= alarm.since + alarm.sound_time)
        return std::nullopt;
    return context_.place.config.sounder_number(alarm.sound);
}

void DisplayAlarms::sound() {
    std::map<int, DisplayOutputs::Hold> holds;
    Time next = never;
    for (const auto& [id, alarm] : alarms_) {
        const auto output = output_of(alarm);
        if (!output) continue;
        const Time end = alarm.since + alarm.sound_time;
        DisplayOutputs::Hold& hold = holds[*output];
        if (end > hold.until) hold = {end, "the alarm " + quote(id), hold.last_rise};
        hold.last_rise = std::max(hold.last_rise, alarm.since);
        next = std::min(next, end);
    }
    outputs_.hold(holds, std::exchange(last_ending_, {}));
    timer_.at(next, [this] {
        sound();
        context_.emit({.type = Event::Type::changed});
    });
}

void DisplayAlarms::store(const std::string& id, const Alarm& alarm) {
    context_.store(key_of(id),
                   !alarm.is_stored
                       ? ""
                       : fmt::format("{} {} {}", stored::to_stored_time(alarm.since, context_.loop),
                                     name_of(alarm.state, alarm_state_names), alarm.cause));
}

void DisplayAlarms::store_again() {
    for (const auto& [id, alarm] : alarms_) store(id, alarm);
}

std::optional<bool> DisplayAlarms::is_acknowledged(const std::string& id) const {
    const auto found = alarms_.find(id);
    if (found == alarms_.end() || !found->second.needs_acknowledging) return std::nullopt;
    return found->second.state == State::acknowledged;
}

std::vector<AlarmView> DisplayAlarms::views() const {
    std::vector<AlarmView> all;
    for (const auto& [id, alarm] : alarms_) {
        if (alarm.needs_acknowledging && alarm.presence == Presence::held)
            all.push_back({id, alarm.state == State::acknowledged, output_of(alarm).has_value()});
    }
    return all;
}

}  // namespace panelgate
