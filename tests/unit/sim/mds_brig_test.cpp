#include "rig.hpp"

namespace panelgate::sim::test {
namespace {

using namespace std::chrono_literals;

TEST(SimMds, AcceptsTheVectors) {
    Rig rig({{"lcd", "mds100", 0xF0}, {"one", "mds100", 1}, {"two", "mds100", 2}});
    EXPECT_EQ(rig.ask("\r?ne\r@F0?P0203Good Morning!!05*\r"), "@F036*\r");
    EXPECT_EQ(rig.view().lines, (Lines{"", "", " Good Morning!!", ""}));
    for (const auto* frame : {"@01?C3D*\r", "@01WO59*\r"}) EXPECT_EQ(rig.ask(frame), "@0141*\r");
    for (const auto* frame : {"@02RI0059*\r", "@02RI045D*\r"}) EXPECT_EQ(rig.ask(frame), "@0242*\r");
}

TEST(SimMds, TakesPlainStringsWithoutAnAddress) {
    Rig rig({UnitSpec{"lcd", "mds100"}});
    EXPECT_EQ(rig.ask("?P0104 12\xDF\\\xFF\r?0\r?B05\r"), "");
    EXPECT_EQ(rig.line(3), " 12°¥█");
    EXPECT_EQ(rig.detail("cursor"), "off");
    EXPECT_EQ(rig.view().backlight, 5);
    EXPECT_EQ(rig.ask("?ir\r"), "01\r");
    rig.ask("?ne\r?C\r");
    EXPECT_TRUE(rig.faulted("?ne"));
    EXPECT_NE(rig.line(3), "");
}

TEST(SimMds, PrintsEverythingAfterPowerUpAndClearsOnce) {
    Rig rig({{"lcd", "mds100", 5}});
    rig.cut_power();
    EXPECT_EQ(rig.line(3), "ID = 05");
    rig.wait(2s);
    rig.ask("<MC1>\r");
    EXPECT_EQ(rig.view().lines, (Lines{"<MC1>", "", "", ""}));
    rig.cut_power();
    rig.ask(mds_frame("@05?P0101too early"));
    rig.ask("<MC1>\r");
    EXPECT_EQ(rig.line(0), "too early");
    rig.wait(2s);
    EXPECT_EQ(rig.line(0), "");
}

TEST(SimMds, HasCustomGlyphsBroadcastAndAnId) {
    Rig rig({{"lcd", "mds100", 5}});
    for (const auto* body : {"", "?I48", "?D1F", "?D11", "?P2002", "?D01", "?I94", "?D40"}) {
        EXPECT_EQ(rig.ask(mds_frame(std::string("@05") + body)), mds_frame("@05"));
    }
    EXPECT_EQ(rig.detail("glyph1"), "1F11000000000000");
    EXPECT_EQ(rig.ask("@00?P0101all\r"), "");
    EXPECT_EQ(rig.view().lines, (Lines{"all", std::string(19, ' ') + "□", "@", ""}));
    EXPECT_EQ(rig.ask(mds_frame("@05?iw2A")), mds_frame("@05"));
    EXPECT_EQ(rig.ask(mds_frame("@2A?ir")), mds_frame("@2A2A"));
    EXPECT_EQ(rig.view().eeprom_writes, 1U);
}

TEST(SimMds, ReportsEachMistake) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"@01?C00*\r", "bad FCS"},
        {mds_frame("@01?X"), "unknown"},
        {mds_frame("@01?P2101"), "off the screen"},
        {mds_frame("@01?P2001ab"), "line's end"},
        {mds_frame("@01?P0101" + std::string(21, 'x')), "over 20"},
        {mds_frame("@01?P0101a*b"), "raw @ or *"},
        {mds_frame("@01?B11"), "burn"},
        {"<RC>" + mds_frame("@01?C"), "no CR"},
    };
    for (const auto& [request, why] : cases) {
        Rig rig({{"lcd", "mds100", 1}});
        rig.ask(request);
        EXPECT_TRUE(rig.faulted(why)) << request;
    }
    Rig twelve_volts({{"lcd", "mds100", 1, {{"supply_v", "12"}}}});
    twelve_volts.ask(mds_frame("@01?B25"));
}

class SimBrig : public testing::Test {
protected:
    void set(int index, int value) {
        const auto request = with_crc({7, 6, std::uint8_t(index >> 8), std::uint8_t(index),
                                       std::uint8_t(value >> 8), std::uint8_t(value)});
        EXPECT_EQ(rig_.ask(request), request);
    }

    Rig rig_{{{"led", "brig-i001", 7}}, {.bits_per_byte = 11}};
};

TEST_F(SimBrig, AcceptsTheVector) {
    EXPECT_EQ(rig_.ask(text_of({7, 0x10, 0, 6, 0, 2, 4, 0x32, 0x31, 0x0D, 0x35, 0xF6, 0xFD})),
              with_crc({7, 0x10, 0, 6, 0, 2}));
    set(8, 0xE0DF);
    set(0, 0b10010);
    EXPECT_EQ(rig_.view().lines, (Lines{"12.5", "Я.а", ""}));
    EXPECT_EQ(rig_.ask(with_crc({7, 4, 0, 6, 0, 1})), with_crc({7, 4, 2, 0x32, 0x31}));
    EXPECT_EQ(rig_.view().eeprom_writes, 0U);
    rig_.cut_power();
    EXPECT_EQ(rig_.ask(with_crc({7, 3, 0, 6, 0, 1})), with_crc({7, 3, 2, 0, 0}));
}

TEST_F(SimBrig, ScrollsByItself) {
    set(6, 'b' << 8 | 'a');
    set(58, 1000);
    set(57, 9 << 8 | 0xC1);
    EXPECT_EQ(rig_.line(0), "");
    rig_.wait(1s);
    EXPECT_EQ(rig_.line(0), "     a");
    rig_.wait(8s);
    EXPECT_EQ(rig_.line(0), "ab");
    rig_.wait(1s);
    EXPECT_EQ(rig_.line(0), "");
    set(57, 0x80);
    rig_.wait(7 * 300ms);
    EXPECT_EQ(rig_.line(0), "b");
}

TEST_F(SimBrig, KeepsAStoredScreenGlyphsAndItsAddress) {
    set(327, 'B' << 8 | 'A');
    set(65 + 'B', 0x0001);
    set(64, 0);
    set(6, 'x');
    set(54, 255);
    rig_.cut_power();
    EXPECT_EQ(rig_.line(0), "A□");
    EXPECT_EQ(rig_.ask(with_crc({255, 3, 0, 6, 0, 1})), with_crc({255, 3, 2, 'B', 'A'}));
    EXPECT_EQ(rig_.view().eeprom_writes, 4U);
}

TEST_F(SimBrig, ReportsEachMistake) {
    EXPECT_EQ(rig_.ask(with_crc({7, 3, 0, 0, 0, 23})), with_crc({7, 0x83, 3}));
    EXPECT_TRUE(rig_.faulted("23 registers"));
    Bytes long_write{7, 16, 0, 0, 0, 21, 42};
    long_write.resize(7 + 42);
    EXPECT_EQ(rig_.ask(with_crc(long_write)), with_crc({7, 0x90, 3}));
    EXPECT_TRUE(rig_.faulted("21 registers"));
    EXPECT_EQ(rig_.ask(with_crc({7, 3, 1, 118, 0, 2})), with_crc({7, 0x83, 2}));
    EXPECT_TRUE(rig_.faulted("past register"));
    EXPECT_EQ(rig_.ask(with_crc({7, 1, 0, 0, 0, 1})), with_crc({7, 0x81, 1}));
    EXPECT_TRUE(rig_.faulted("function 1"));
    EXPECT_EQ(rig_.ask(text_of({7, 3, 0, 0, 0, 1, 0, 0})), "");
    EXPECT_TRUE(rig_.faulted("bad CRC"));
    EXPECT_EQ(rig_.ask("<RC>" + with_crc({7, 3, 0, 0, 0, 1})), "");
    EXPECT_TRUE(rig_.faulted("3.5 characters"));
    EXPECT_EQ(rig_.ask("<RC>" + with_crc({8, 3, 0, 0, 0, 1})), "");
}

TEST(SimBrigInexact, ChecksTheSilenceOnlyAfterAReply) {
    Rig rig({{"led", "brig-i001", 7}}, {.exact_timing = false});
    const auto request = with_crc({7, 3, 0, 0, 0, 1});
    rig.write("<RC>" + request);
    while (const auto next = rig.bus.next_event()) rig.bus.advance_to(*next);
    EXPECT_EQ(text_of(rig.bus.take_for_host()), with_crc({7, 3, 2, 0, 0}));
    rig.ask(request);
    EXPECT_TRUE(rig.faulted("3.5 characters"));
}

std::string loading_packet() {
    return text_of({0x05, 0xA8, 0x61, 0x00, 0x39, 0x30, 0x00, 0x04, 0xAC, 0xDF});
}

TEST(SimBrigSpecial, FramesPacketsByTheNinthBit) {
    Rig rig({{"led", "brig-i001-o"}}, {.baud = 1200, .bits_per_byte = 11});
    rig.write("\x05", true);
    EXPECT_EQ(rig.ask(loading_packet().substr(1)), "");
    EXPECT_EQ(rig.view().lines, (Lines{"25000", "12345", "arm_up"}));
    EXPECT_EQ(rig.detail("ninth_bit_packets"), "1");
    rig.ask(loading_packet());
    EXPECT_TRUE(rig.faulted("no ninth bit"));
    rig.ask("0123456789");
    EXPECT_TRUE(rig.faulted("CRC"));
    rig.ask(with_crc({5, 0, 0, 0, 0, 0, 0, 6}));
    EXPECT_TRUE(rig.faulted("state 6"));
}

TEST(SimBrigSpecial, FindsPacketsByContentWhenTimingIsInexact) {
    Rig rig({{"led", "brig-i001-o"}}, {.baud = 1200, .bits_per_byte = 11, .exact_timing = false});
    rig.ask("abc" + loading_packet());
    EXPECT_EQ(rig.detail("packets"), "1");
    EXPECT_EQ(rig.detail("ninth_bit_packets"), "0");
}

}  // namespace
}  // namespace panelgate::sim::test
