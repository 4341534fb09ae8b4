#include <fmt/format.h>

#include "tests/support/plc_bench.hpp"

namespace panelgate::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class Alarms : public testing::Test, public PlcBench {
protected:
    void raise(const std::string& id = "gas", const std::string& more = "") {
        show("d",
             fmt::format(R"({{"id": "{0}", "text": "{0}", "sound": "horn", "ack_key": 1{1}}})", id, more));
    }
    bool horn_after(Duration time = 1s) {
        run_for(time);
        return outputs("d").front();
    }
    void press(int key) {
        sim().press_key("d", key);
        run_for(500ms);
    }
    void restart_after(Duration pause, bool is_clean) {
        restart(is_clean);
        loop.advance(pause);
    }
    Lines story() const {
        Lines lines;
        for (const HistoryEntry& entry : history) {
            if (entry.display == "d" && !entry.is_routine)
                lines.push_back(fmt::format("{}: {} [{}]", name_of(entry.type, HistoryEntry::type_names),
                                            entry.text, entry.by));
        }
        return lines;
    }
};

TEST_F(Alarms, SoundUntilTheirKeyAndThenStayUpSteadily) {
    raise("gas", R"(, "flash": true)");
    EXPECT_TRUE(horn_after());
    EXPECT_EQ(sim().view("d").details["flashing"], "true");
    press(2);
    EXPECT_TRUE(horn_after());
    press(1);
    EXPECT_FALSE(horn_after());
    EXPECT_EQ(shown("d"), "gas");
    EXPECT_EQ(sim().view("d").details["flashing"], "false");
    press(1);
    const auto acks = events_of(Event::Type::ack);
    ASSERT_EQ(acks.size(), 1);
    EXPECT_EQ(std::tuple(acks[0].message_id, acks[0].press.key, acks[0].text), std::tuple("gas", 1, "key 1"));
    EXPECT_EQ(faults(), "");
}

TEST_F(Alarms, AreSilencedByClearingExpiryTheirTimeAndAStop) {
    raise();
    EXPECT_TRUE(horn_after());
    clear("d", "gas");
    EXPECT_FALSE(horn_after(200ms));

    raise("expires", R"(, "ttl_s": 3)");
    EXPECT_TRUE(horn_after(2s));
    EXPECT_FALSE(horn_after(1300ms));

    raise("brief", R"(, "sound_s": 3)");
    EXPECT_TRUE(horn_after(2s));
    EXPECT_FALSE(horn_after(1300ms));
    EXPECT_EQ(view("d").unacknowledged(), 1);

    raise("usual");
    EXPECT_TRUE(horn_after(298s));
    EXPECT_FALSE(horn_after(3s));

    raise("last");
    EXPECT_TRUE(horn_after());
    stop();
    EXPECT_FALSE(outputs("d").front());
    EXPECT_FALSE(owed_an_off);
}

TEST_F(Alarms, ShareAnOutputAndAKeyTakesOnlyTheOneOnTheScreen) {
    raise("high", R"(, "priority": 90)");
    raise("low");
    press(1);
    press(1);
    EXPECT_TRUE(horn_after());
    clear("d", "high");
    press(1);
    EXPECT_FALSE(horn_after());
}

TEST_F(Alarms, AKeyPressedBeforeOneWasShownDoesNotAcknowledgeIt) {
    raise();
    // The same words stay on the glass, and the press is read only after the new alarm has risen.
    sim().press_key("d", 1);
    plant().display("d").clear({{.id = "gas"}}, [](const auto&) {});
    raise();
    EXPECT_TRUE(horn_after());
    EXPECT_EQ(events_of(Event::Type::key).size(), 1);
    EXPECT_THAT(events_of(Event::Type::ack), IsEmpty());
}

TEST_F(Alarms, KeepTheirAcknowledgementAndTheirTimeWhenReplacedButNotWhenCleared) {
    raise();
    EXPECT_EQ(acknowledge("d", "gas").acknowledged, 1);
    EXPECT_EQ(acknowledge("d", "gas").acknowledged, 0);
    raise("gas", R"(, "priority": 60)");
    EXPECT_FALSE(horn_after());
    clear("d", "gas");
    for (int second = 0; second < 7; ++second) {
        raise("gas", R"(, "sound_s": 5)");
        EXPECT_EQ(horn_after(1s - 1ms), second < 4) << second;
    }
    EXPECT_THAT(acknowledge("d", "gaz").warnings.list(), ElementsAre(HasSubstr("no alarm \"gaz\"")));
}

TEST_F(Alarms, SoundAgainForWhatIsLeftWhenTheDisplayOrTheGatewayReturns) {
    raise("gas", R"(, "sound_s": 60)");
    const Time end = loop.now() + 60s;
    sim().set_power("d", false);
    run_for(5s);
    sim().set_power("d", true);
    EXPECT_TRUE(horn_after(4s));
    for (const bool is_clean : {true, false}) {
        restart_after(5s, is_clean);
        EXPECT_TRUE(horn_after(2s));
    }
    BusConfig other = config;
    other.retries = 3;
    reload(other);
    EXPECT_TRUE(horn_after(2s));
    EXPECT_TRUE(horn_after(end - 1s - loop.now()));
    EXPECT_FALSE(horn_after(1200ms));
}

TEST_F(Alarms, SoundAtOnceOnAnOutputThatAnUnseenPowerCutHasOpened) {
    const auto sounds_after_a_cut = [&](const std::string& id, const std::string& more) {
        EXPECT_TRUE(horn_after());
        sim().set_power("d", false);
        sim().set_power("d", true);
        EXPECT_FALSE(horn_after());
        raise(id, more);
        return horn_after(300ms);
    };
    raise("first");
    EXPECT_TRUE(sounds_after_a_cut("longer", ""));
    EXPECT_TRUE(sounds_after_a_cut("shorter", R"(, "sound_s": 10)"));
}

TEST_F(Alarms, StaySilentAfterARestartOnceAcknowledged) {
    raise();
    acknowledge("d");
    for (const bool is_clean : {false, true}) {
        restart(is_clean);
        written.clear();
        EXPECT_FALSE(horn_after(3s));
        EXPECT_THAT(ascii_lower(as_text(written)), Not(HasSubstr("<oe1>")));
        EXPECT_EQ(shown("d"), "gas");
    }
}

TEST_F(Alarms, ThatExpiredWhileTheGatewayWasAwayNeverSound) {
    raise("gas", R"(, "ttl_s": 5)");
    stop();
    loop.advance(10s);
    written.clear();
    start();
    run_for(3s);
    EXPECT_THAT(ascii_lower(as_text(written)), Not(HasSubstr("<oe1>")));
    EXPECT_EQ(
        std::ranges::count_if(disk, [](const auto& record) { return record.first.starts_with("alarm/"); }),
        0);
}

TEST_F(Alarms, OutlastAPulseLeaveASteadyOnAloneAndGiveWayToAnOff) {
    raise();
    await(switch_output("d", 1, R"({"pulse_ms": 200})"));
    EXPECT_TRUE(horn_after());
    EXPECT_THAT(await(switch_output("d", 1, "off")).value().warnings.list(),
                ElementsAre(HasSubstr("silences the alarm \"gas\"")));
    EXPECT_FALSE(outputs("d").front());
    restart();
    EXPECT_FALSE(horn_after(3s));
    EXPECT_EQ(view("d").unacknowledged(), 1);

    await(switch_output("d", 1, "on"));
    raise("fire");
    acknowledge("d");
    EXPECT_TRUE(horn_after());
}

TEST_F(Alarms, AreRefusedByADisplayThatLacksTheirOutputButOnlyWarnInAGroup) {
    for (const char* json : {R"({"text": "A", "sound": "bell"})", R"({"text": "A", "sound": 3})",
                             R"({"text": "A", "sound": 2})", R"({"text": "A", "ack_key": 7})"})
        EXPECT_THROW(post("d", json), Problem) << json;
    std::vector<MemberResult> results;
    plant().show_on_all({"m"}, command_of(R"({"text": "GAS", "sound": "horn", "ack_key": 1})"),
                        [&](auto all) { results = std::move(all); });
    run_until([&] { return !results.empty(); });
    EXPECT_EQ(shown("m"), "GAS");
    EXPECT_THAT(std::get<ShowResult>(results[0].outcome).warnings.list(),
                ElementsAre(HasSubstr("no outputs"), HasSubstr("no key 1")));
}

TEST_F(Alarms, OfABindingKeepTheirAcknowledgementThroughARestartUntilTheyHaveEnded) {
    for (const char* when_stale : {"show", "hide"}) {
        reconfigure(
            "watchdog_s: 0",
            {fmt::format(
                "name: gas, values: {{g: {{coil: 1}}}}, when: g, text: GAS, sound: horn, when_stale: {}",
                when_stale)});
        write_coil(1, true);
        EXPECT_TRUE(horn_after());
        acknowledge("d");
        restart(false);
        run_for(1s);
        write_coil(1, true);
        EXPECT_FALSE(horn_after(2s)) << when_stale;

        restart();
        write_coil(1, false);
        EXPECT_FALSE(horn_after(2s));
        write_coil(1, true);
        EXPECT_TRUE(horn_after()) << when_stale;
        write_coil(1, false);
        EXPECT_FALSE(horn_after());
    }
}

TEST_F(Alarms, OfABindingAreNewForAnotherCaseOrWhenADoubtTurnsOutTrue) {
    reconfigure("watchdog_s: 0", {"name: step, values: {n: {register: 100}, v: {register: 101}}, case_of: n, "
                                  "sound: horn, cases: {1: 'ONE {v}', 2: TWO}"});
    write(100, {1, 5});
    EXPECT_TRUE(horn_after());
    acknowledge("d");
    write(100, {1, 6});
    EXPECT_FALSE(horn_after());
    write(100, {2, 6});
    EXPECT_TRUE(horn_after());

    reconfigure("watchdog_s: 0",
                {"name: gas, values: {g: {coil: 1}}, when: g, text: GAS, sound: horn, stale_s: 2"});
    EXPECT_TRUE(horn_after(3s));
    acknowledge("d");
    EXPECT_FALSE(horn_after());
    write_coil(1, true);
    EXPECT_TRUE(horn_after());
}

TEST_F(Alarms, LeaveTheirWholeStoryInTheHistory) {
    history.clear();
    ShowCommand command =
        command_of(R"({"id": "gas", "text": "GAS", "sound": 1, "ack_key": 1, "volatile": true, "ttl_s": 5})");
    command.sender = "scada";
    plant().display("d").show(command, [](const auto&) {});
    run_for(1s);
    press(1);
    run_for(5s);
    EXPECT_THAT(story(), testing::UnorderedElementsAre(
                             "raised: GAS [scada]", "screen: GAS [scada]",
                             "output: output 1 (horn) on [the alarm \"gas\"]", "key: key 1 []",
                             "ack: acknowledged [key 1]",
                             "output: output 1 (horn) off [the alarm \"gas\": acknowledged by key 1]",
                             "cleared: expired []", "screen:  []"));

    history.clear();
    for (int value = 0; value < 5; ++value)
        show("d", fmt::format(R"({{"text": {}, "volatile": true}})", value));
    await(switch_output("d", 2, R"({"pulse_ms": 100})"));
    run_for(1s);
    sim().set_power("d", false);
    run_for(5s);
    EXPECT_THAT(story(),
                ElementsAre(HasSubstr("output: output 2 on"), "output: output 2 off [the end of its pulse]",
                            HasSubstr("link: offline")));
}

}  // namespace
}  // namespace panelgate::test
