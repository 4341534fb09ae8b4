#include <fmt/format.h>

#include <random>
#include <set>

#include "tests/support/plant_bench.hpp"

// Commands mixed with every kind of fault, in virtual time. PANELGATE_CHAOS_STEPS and PANELGATE_CHAOS_SEED
// give a longer or another run.
namespace panelgate::test {
namespace {

using sim::LineFault;

constexpr int steps_between_calms = 250;

long from_environment(const char* name, long fallback) {
    const char* value = std::getenv(name);
    return value == nullptr ? fallback : std::atol(value);
}

class Chaos {
public:
    /// Without check bytes a garbled command can be any other, so nothing could be promised of it.
    Chaos(const std::vector<int>& modes, bool has_check_bytes, unsigned seed)
        : bench_(displays(modes)), has_check_bytes_(has_check_bytes), panels_(modes.size()), random_(seed) {
        bench_.on_report = [this](const bus::Report& report) { check_report(report); };
        bench_.after_each_transaction = [this] {
            check_outputs();
            // An adapter echoes a frame or does not; it never starts in the middle of one.
            bench_.sim().set_echo(bench_.loop.now() < echo_until_);
        };
    }

    void run(long steps) {
        for (step_ = 1; step_ <= steps && !testing::Test::HasFailure(); ++step_) {
            // In the middle of whatever the bus is doing then.
            const Duration delay = 1ms * below(250);
            bench_.at(delay, [this] { act(); });
            run_for(delay + 1ms);
            if (step_ % steps_between_calms == 0) calm_down();
        }
        EXPECT_GT(screens_checked_, steps / 50);
        EXPECT_GT(rises_, steps / 200);
        EXPECT_LE(keys_misplaced_, keys_reported_ / 2000);
        fmt::print(
            "{} screens and {} rises of an output checked; {} of {} keys heard from the wrong display\n",
            screens_checked_, rises_, keys_misplaced_, keys_reported_);
    }

private:
    struct Output {
        bool was_on = false;
        Time live_until{};      ///< The latest deadline of a command to switch it on.
        bool may_hold = false;  ///< The last command may be a plain on.
    };

    static Lines displays(const std::vector<int>& modes) {
        Lines all;
        for (const int mode : modes) {
            all.push_back(
                fmt::format("name: d{}, model: mtl646, address: {}, mode: {}, poll_ms: 400, refresh_s: 8, "
                            "outputs: {{2: {{on_return: restore}}}}",
                            all.size(), all.size() + 1, mode));
        }
        all.push_back(fmt::format("name: d{}, model: mds100, address: 0xF0, refresh_s: 8", all.size()));
        all.push_back(fmt::format("name: d{}, model: brig-i001, address: 250, refresh_s: 8", all.size()));
        return all;
    }

    int below(std::size_t limit) { return static_cast<int>(random_() % limit); }
    static std::string name(std::size_t display) { return fmt::format("d{}", display); }
    std::string where() const { return fmt::format("step {}, after:\n{}", step_, fmt::join(history_, "\n")); }

    void note(Time time, const std::string& what) {
        if (history_.size() == 40) history_.pop_front();
        history_.push_back(fmt::format("{} ms: {}", time.time_since_epoch() / 1ms, what));
    }
    void note(const std::string& what) { note(bench_.loop.now(), what); }

    void run_for(Duration time) {
        try {
            bench_.run_for(time);
        } catch (const Crash&) {
            bench_.crash();
            bench_.loop.advance(300ms + 1ms * below(1000));
            check_outputs();
            note("restart");
            bench_.start();
        }
    }

    void act() {
        if (!bench_.is_running()) return;
        const int display = below(bench_.config.displays.size());
        const int roll = below(100);
        if (roll < 45) {
            post(display);
        } else if (roll < 52) {
            ClearCommand command;
            command.id = std::to_string(below(3));
            bench_.plant().display(name(display)).clear(command, [](const auto&) {});
        } else if (roll < 67) {
            switch_output(below(panels_), 1 + below(2));
        } else if (roll < 74) {
            press(below(panels_));
        } else if (roll < 84) {
            inject(static_cast<LineFault>(below(6)));
        } else if (roll < 88) {
            upset(display);
        }
    }

    void post(int display) {
        // Each id has a priority of its own, so that one message is on top.
        const int id = below(3);
        bench_.post(name(display), fmt::format(R"({{"id": {}, "priority": {}, "lines": [{}, "{}"]{}}})", id,
                                               10 + id, below(100'000), below(2) == 0 ? "<OE1>" : "@00?C",
                                               below(3) == 0 ? R"(, "ttl_s": 2)" : ""));
    }

    void switch_output(int display, int number) {
        const int kind = below(3);
        const Millis deadline{100 + below(2000)};
        bench_.switch_output(name(display), number,
                             fmt::format(R"({{"on": {}, "deadline_ms": {}{}}})", kind != 0, deadline.count(),
                                         kind == 2 ? R"(, "pulse_ms": 300)" : ""));
        Output& output = outputs_[{display, number}];
        if (kind != 0) output.live_until = std::max(output.live_until, bench_.loop.now() + deadline);
        // An off or a pulse that fails leaves an earlier on as it is, so only a calm tells that it is gone.
        output.may_hold = output.may_hold || kind == 1;
    }

    void press(int display) {
        if (!bench_.sim().view(name(display)).powered) return;
        const int key = 1 + below(6);
        bench_.sim().press_key(name(display), key);
        pressed_[display].push_back(key);
        note(fmt::format("key {} on {}", key, name(display)));
    }

    void inject(LineFault fault) {
        // A unit in mode 0 or 1 that misses every release in a row answers into the next frame, and no host
        // can know of it. So without check bytes, line faults come one at a time, with other traffic in
        // between.
        if (!has_check_bytes_) {
            if (bench_.sim().bytes_from_host() < next_fault_after_) return;
            next_fault_after_ = bench_.sim().bytes_from_host() + 200;
        }
        note(sim::line_fault_names().at(static_cast<std::size_t>(fault)));
        const bool garbles = fault == LineFault::garble_request || fault == LineFault::garble_reply;
        if (has_check_bytes_ || !garbles) bench_.sim().inject(fault, 1, 210ms + 1ms * below(170));
    }

    void upset(int display) {
        const Duration length = below(2) == 0 ? 1ms * below(50) : 1ms * below(4000);
        const int kind = below(5);
        note(fmt::format("upset {} for {} ms, at {}", kind, length / 1ms, name(display)));
        if (kind <= 1 && display % 2 == step_ / steps_between_calms % 2) {
            cut_.insert(display);
            bench_.sim().set_power(name(display), false);
            bench_.at(length, [this, display] { bench_.sim().set_power(name(display), true); });
        } else if (kind == 2) {
            bench_.plugged = false;
            bench_.at(length, [this] { bench_.plugged = true; });
        } else if (kind == 3) {
            echo_until_ = bench_.loop.now() + length / 4;
        } else if (kind == 4) {
            bench_.crash_at = bench_.loop.now();
        }
    }

    void check_report(const bus::Report& report) {
        if (const auto* entry = std::get_if<TraceEntry>(&report)) {
            note(entry->time, (entry->direction == TraceEntry::Direction::sent ? ">> " : "<< ") +
                                  to_escaped(entry->bytes));
        }
        if (const auto* pressed = std::get_if<bus::KeyPressed>(&report)) check_key(*pressed);
        const auto* shown = std::get_if<bus::ScreenShown>(&report);
        // A power cut that is too short to miss a reply cannot be known of until the next whole repaint.
        if (shown == nullptr || cut_.contains(shown->display) ||
            (!has_check_bytes_ && shown->display < panels_))
            return;
        ++screens_checked_;
        EXPECT_EQ(bench_.shown(name(shown->display)),
                  as_simulated(*shown->screen.screen, *bench_.config.displays[shown->display].model))
            << "`shown` was false on " << name(shown->display) << " at " << where();
    }

    void check_key(const bus::KeyPressed& key) {
        if (!has_check_bytes_ || take_press(key.display, key.key)) return;
        // A reply has no address, so a unit left connected whose reply is also late is heard as its
        // neighbour.
        bool was_a_neighbours = false;
        for (std::size_t other = 0; other < panels_; ++other)
            was_a_neighbours = was_a_neighbours || take_press(other, key.key);
        EXPECT_TRUE(was_a_neighbours) << "a key was reported twice at " << where();
        ++keys_misplaced_;
    }

    bool take_press(std::size_t display, int key) {
        std::deque<int>& pressed = pressed_[display];
        const auto found = std::ranges::find(pressed, key);
        if (found == pressed.end()) return false;
        pressed.erase(found);
        ++keys_reported_;
        return true;
    }

    void check_outputs() {
        if (testing::Test::HasFailure()) return;
        for (std::size_t display = 0; display < panels_; ++display) {
            const std::vector<bool> states = bench_.outputs(name(display));
            for (const int number : {1, 2}) {
                Output& output = outputs_[{display, number}];
                const bool has_risen =
                    !std::exchange(output.was_on, states[number - 1]) && states[number - 1];
                if (!has_risen) continue;
                ++rises_;
                // Judged by when this transaction began: its end may be several timeouts after the switching.
                EXPECT_TRUE(last_check_ <= output.live_until || (number == 2 && output.may_hold))
                    << name(display) << " output " << number << " came on by itself at " << where();
            }
        }
        last_check_ = bench_.loop.now();
        EXPECT_EQ(bench_.sim().collision_count(), 0) << where();
    }

    void calm_down() {
        for (int second = 0; second < 25; ++second) run_for(1s);
        for (std::size_t display = 0; display < bench_.config.displays.size(); ++display) {
            const auto messages = bench_.plant().display(name(display)).messages();
            EXPECT_EQ(bench_.shown(name(display)), messages.empty() ? "" : joined(messages.front().shown_as))
                << name(display) << " after " << where();
            EXPECT_EQ(bench_.view(name(display)).link, LinkState::online);
        }
        for (auto& [place, output] : outputs_) {
            const OutputView view = bench_.view(name(place.first)).outputs.at(place.second - 1);
            EXPECT_TRUE(!output.was_on || (output.may_hold && view.on == true && !view.pulsing))
                << name(place.first) << " stays on after " << where();
            output.may_hold = output.was_on;
        }
        cut_.clear();
        pressed_.clear();
        bench_.events.clear();
        bench_.written.clear();
    }

    PlantBench bench_;
    bool has_check_bytes_;
    std::size_t panels_;
    std::mt19937 random_;
    long step_ = 0;
    long screens_checked_ = 0;
    long rises_ = 0;
    long keys_reported_ = 0;
    long keys_misplaced_ = 0;
    Time last_check_{};
    Time echo_until_{};
    std::uint64_t next_fault_after_ = 0;
    std::deque<std::string> history_;
    std::set<std::size_t> cut_;
    std::map<std::pair<std::size_t, int>, Output> outputs_;
    std::map<std::size_t, std::deque<int>> pressed_;
};

void run_chaos(const std::vector<int>& modes, bool has_check_bytes) {
    Chaos(modes, has_check_bytes, static_cast<unsigned>(from_environment("PANELGATE_CHAOS_SEED", 1)))
        .run(from_environment("PANELGATE_CHAOS_STEPS", 1000));
}

TEST(Chaos, WithCheckBytes) {
    run_chaos({4, 4, 3}, true);
}

TEST(Chaos, WithoutCheckBytes) {
    run_chaos({0, 1, 2}, false);
}

}  // namespace
}  // namespace panelgate::test
