#include <arpa/inet.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <random>

#include "rig.hpp"
#include "sim/server.hpp"

namespace panelgate::sim::test {
namespace {

using namespace std::chrono_literals;

TEST(SimBus, RefusesWhatCannotExist) {
    const auto make = [](std::vector<UnitSpec> units) { return Bus({}, std::move(units), {}); };
    EXPECT_THROW(make({{"a", "vt100"}}), std::invalid_argument);
    EXPECT_THROW(make({{"a", "mds100"}, {"a", "mds100"}}), std::invalid_argument);
    EXPECT_THROW(make({mtl_in_mode(5)}), std::invalid_argument);
    EXPECT_THROW(make({mtl_in_mode(1, 16)}), std::invalid_argument);
    auto bus = make({{"a", "mtl647"}, {"b", "mds100"}});
    EXPECT_THROW(bus.press_key("a", 5), std::invalid_argument);
    EXPECT_THROW(bus.press_key("b", 1), std::invalid_argument);
    EXPECT_THROW(bus.set_power("c", true), std::invalid_argument);
    EXPECT_EQ(line_fault_named("late_reply"), LineFault::late_reply);
    EXPECT_EQ(line_fault_named("gremlins"), std::nullopt);
}

TEST(SimBus, GivesEachByteItsTime) {
    Rig rig({mtl_in_mode(1)}, {.baud = 10000, .echo = true});
    rig.write("<R");
    rig.write("S>");
    rig.wait(3999us);
    EXPECT_EQ(text_of(rig.bus.take_for_host()), "<RS");
    EXPECT_EQ(rig.listen(), ">K0");
    EXPECT_EQ(rig.bus.busy_time(), 6ms);
    EXPECT_EQ(rig.bus.bytes_from_host(), 4U);
    EXPECT_EQ(rig.bus.next_event(), std::nullopt);
}

TEST(SimBus, ReportsAHostThatDoesNotWait) {
    Rig rig({mtl_in_mode(1)});
    EXPECT_NE(rig.ask("<RS><OE1>").substr(0, 2), "K0");
    EXPECT_TRUE(rig.faulted("before a reply"));
    EXPECT_EQ(rig.bus.collision_count(), 1U);
}

TEST(SimBus, ReportsTwoUnitsAtOneAddress) {
    Rig rig({{"a", "mds100", 1}, {"b", "mds100", 1}});
    rig.ask(mds_frame("@01?C"));
    EXPECT_TRUE(rig.faulted("collision"));
    EXPECT_EQ(rig.bus.collision_count(), 1U);
}

TEST(SimBus, WithInexactTimingBlamesOnlyAHostThatHeardTheReplyBegin) {
    Rig rig({mtl_in_mode(4)}, {.exact_timing = false});
    const std::string request = "<CS><CR\x40\x80>";
    EXPECT_EQ(rig.ask(request + request), "K07TK07T");
    rig.write(request);
    for (std::size_t heard = 0; heard < 2; heard += rig.bus.take_for_host().size()) rig.wait(100us);
    rig.ask(request);
    EXPECT_TRUE(rig.faulted("collision"));
}

TEST(SimBus, InjectsFaultsWithoutBlamingTheHost) {
    Rig rig({{"lcd", "mds100", 1}});
    const auto ok = mds_frame("@01");
    const auto ask_with = [&](LineFault fault, const std::string& text) {
        EXPECT_EQ(rig.ask(mds_frame("@01?C")), ok);
        rig.bus.inject(fault);
        rig.write("\r");
        return rig.ask(mds_frame("@01" + text));
    };
    EXPECT_EQ(ask_with(LineFault::drop_request, "a"), "");
    EXPECT_EQ(rig.line(0), "");
    EXPECT_EQ(ask_with(LineFault::drop_reply, "b"), "");
    EXPECT_EQ(rig.line(0), "b");
    EXPECT_EQ(ask_with(LineFault::garble_request, "c"), "");
    rig.ask("\r");
    EXPECT_NE(ask_with(LineFault::garble_reply, "d"), ok);
    EXPECT_EQ(ask_with(LineFault::noise, "e").substr(3), ok);
    EXPECT_EQ(ask_with(LineFault::late_reply, "f"), "");
    EXPECT_EQ(rig.listen(300ms), ok);
    rig.ask(mds_frame("@01?X"));
    EXPECT_TRUE(rig.faulted("unknown"));
}

TEST(SimBus, IsSilentAtTheWrongBaudOrWithoutPower) {
    Rig rig({mtl_in_mode(1)});
    rig.bus.set_host_baud(38400);
    EXPECT_EQ(rig.ask("<RS>"), "");
    rig.bus.set_host_baud(9600);
    EXPECT_EQ(rig.ask("<WTon>"), "K0");
    rig.bus.set_power("mtl0", false);
    EXPECT_EQ(rig.ask("<RS>"), "");
    EXPECT_EQ(rig.view().lines, Lines(8));
}

TEST(SimBus, SurvivesRandomTraffic) {
    Bus bus({}, {mtl_in_mode(0), mtl_in_mode(2, 1), {"c", "mds100"}, {"d", "brig-i001", 7}}, {});
    const Lines words{"CM", "DW", "BD", "LH", "LV", "HB", "VB", "HS", "F2", "F5", "WTa b\n", "LN",
                      "PM", "RM", "SW", "TW", "CA", "CL", "EL", "CW", "WS", "WM", "SD",      "CI"};
    std::minstd_rand random(1);
    for (int round = 0; round < 20000; ++round) {
        auto request = "<" + words[random() % words.size()];
        for (auto left = random() % 8; left-- > 0;) {
            request += std::to_string(random() % (random() % 2 == 0 ? 8 : 130)) + (left > 0 ? "," : "");
        }
        request += ">";
        if (round % 50 == 0) request += "<MC1>\r?I" + std::to_string(10 + random() % 90) + "\r?D41\r";
        bus.host_writes(bytes_of(request), bus.now() + 100ms);
    }
    EXPECT_EQ(bus.faults().size(), 100U);
    EXPECT_GT(bus.fault_count(), 100U);
}

std::string ask(const Descriptor& port, std::string_view request, std::size_t reply_size) {
    EXPECT_EQ(::write(port.get(), request.data(), request.size()), std::ssize(request));
    std::string reply;
    pollfd readable{.fd = port.get(), .events = POLLIN};
    char byte = 0;
    while (reply.size() < reply_size && ::poll(&readable, 1, 10000) > 0 && ::read(port.get(), &byte, 1) > 0) {
        reply += byte;
    }
    return reply;
}

template <typename Condition>
bool eventually(Server& server, Condition condition) {
    const auto deadline = std::chrono::steady_clock::now() + 10s;
    bool met = false;
    while (!met && std::chrono::steady_clock::now() < deadline) {
        server.with_bus([&](Bus& bus) { met = condition(bus); });
        std::this_thread::yield();
    }
    return met;
}

TEST(SimServer, ServesOneExclusiveHostAfterAnotherOnAPty) {
    const auto server = Server::on_pty({}, {mtl_in_mode(1)});
    for (int key = 1; key <= 3; ++key) {
        Descriptor port;
        ASSERT_TRUE(eventually(*server, [&](Bus&) {
            port = Descriptor(::open(server->port().c_str(), O_RDWR | O_NOCTTY));
            return port.is_open();
        }));
        ASSERT_EQ(::ioctl(port.get(), TIOCEXCL), 0);
        server->with_bus([key](Bus& bus) { bus.press_key("mtl0", key); });
        EXPECT_EQ(ask(port, "<WTx>", 2), "K" + std::to_string(key));
    }
    EXPECT_THROW(server->with_bus([](Bus& bus) { bus.press_key("nobody", 1); }), std::invalid_argument);
    server->with_bus([](Bus& bus) { EXPECT_EQ(bus.fault_count(), 0U); });
}

TEST(SimServer, TakesTheBaudAndTheNinthBitFromThePty) {
    const auto server = Server::on_pty({.baud = 1200, .bits_per_byte = 11}, {{"led", "brig-i001-o"}});
    const Descriptor port(::open(server->port().c_str(), O_RDWR | O_NOCTTY));
    std::uint64_t sent = 0;
    const auto send = [&](const std::string& bytes, speed_t speed, tcflag_t parity) {
        termios settings{};
        ::tcgetattr(port.get(), &settings);
        ::cfsetspeed(&settings, speed);
        settings.c_cflag = (settings.c_cflag & ~PARODD) | CMSPAR | parity;
        ::tcsetattr(port.get(), TCSANOW, &settings);
        ask(port, bytes, 0);
        sent += bytes.size();
        EXPECT_TRUE(eventually(*server, [&](Bus& bus) { return bus.bytes_from_host() == sent; }));
    };
    const auto packet = with_crc({5, 1, 0, 0, 2, 0, 0, 0});
    send(packet, B9600, 0);
    send(packet.substr(0, 1), B1200, PARODD);
    send(packet.substr(1), B1200, 0);
    EXPECT_TRUE(eventually(*server, [](Bus& bus) { return bus.host_backlog() == 0; }));
    server->with_bus([](Bus& bus) {
        EXPECT_EQ(bus.view("led").details.at("packets"), "1");
        EXPECT_EQ(bus.view("led").details.at("ninth_bit_packets"), "1");
    });
}

TEST(SimServer, ServesOneTcpClientAfterAnother) {
    const auto server = Server::on_tcp({}, {mtl_in_mode(1)}, "127.0.0.1", 0);
    const std::string prefix = "tcp://127.0.0.1:";
    ASSERT_TRUE(server->port().starts_with(prefix));
    const sockaddr_in address{.sin_family = AF_INET,
                              .sin_port = htons(std::stoi(server->port().substr(prefix.size()))),
                              .sin_addr = {htonl(INADDR_LOOPBACK)}};
    for (int client = 0; client < 2; ++client) {
        const Descriptor port(::socket(AF_INET, SOCK_STREAM, 0));
        ASSERT_EQ(::connect(port.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
        EXPECT_EQ(ask(port, "<RS>", 2), "K0");
    }
}

}  // namespace
}  // namespace panelgate::sim::test
