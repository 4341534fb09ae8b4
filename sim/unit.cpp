#include "sim/unit.hpp"

#include <algorithm>
#include <stdexcept>

#include "sim/text.hpp"

namespace panelgate::sim {

View Unit::view() const {
    View view{.name = spec_.name, .model = spec_.model, .powered = powered_};
    describe(view);
    for (auto& line : view.lines) line.erase(line.find_last_not_of(' ') + 1);
    if (powered_) return view;

    for (auto& line : view.lines) line.clear();
    for (auto& row : view.pixels) std::fill(row.begin(), row.end(), '.');
    view.flash_pixels.clear();
    view.outputs.assign(view.outputs.size(), false);
    if (view.backlight) view.backlight = 0;
    return view;
}

void Unit::set_power(bool on) {
    if (on == powered_) return;
    powered_ = on;
    fresh_from_power_cut_ = true;
    // On the way down too, so that the view of a dead unit tells nothing of its past.
    on_power_up();
    if (on) return;
    stop_timer();
    wire_.silence(*this);
}

void Unit::press_key(int /*key*/) {
    throw std::invalid_argument("'" + name() + "' has no keys");
}

void Unit::set_menu(bool /*open*/) {
    throw std::invalid_argument("'" + name() + "' has no menu");
}

void Unit::hear(const HeardByte& byte) {
    if (powered_ && byte.talker != this) on_byte(byte);
}

void Unit::run_timer_if_due() {
    if (!timer_ || *timer_ > now()) return;
    stop_timer();
    on_timer();
}

int Unit::address_setting(int fallback, int lowest, int highest) const {
    return in_range("address", spec_.address.value_or(fallback), lowest, highest);
}

int Unit::option(const std::string& key, int fallback, int lowest, int highest) const {
    const auto found = spec_.options.find(key);
    if (found == spec_.options.end()) return fallback;
    return in_range(key, parse_number(found->second), lowest, highest);
}

int Unit::in_range(const std::string& key, std::optional<int> value, int lowest, int highest) const {
    if (value && *value >= lowest && *value <= highest) return *value;
    throw std::invalid_argument("the " + key + " of '" + name() + "' must be a whole number from " +
                                std::to_string(lowest) + " to " + std::to_string(highest));
}

void Unit::fault(std::string what) {
    if (fresh_from_power_cut_ || mishaps_seen_ != wire_.tally().mishap_count) return;
    wire_.record_fault(name(), std::move(what));
}

void Unit::back_in_step() {
    fresh_from_power_cut_ = false;
    mishaps_seen_ = wire_.tally().mishap_count;
}

}  // namespace panelgate::sim
