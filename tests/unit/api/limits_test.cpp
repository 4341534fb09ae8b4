#include "api/limits.hpp"

#include <fmt/format.h>

#include "api/decode/decode.hpp"
#include "api/http/connection.hpp"
#include "api/mqtt/relay.hpp"
#include "api/sparkplug/codec.hpp"
#include "tests/support/plant_bench.hpp"

namespace panelgate::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

template <typename Command = ShowCommand>
int status_of(const std::string& body, const char* content_type = "") {
    try {
        std::string request_id;
        decode_as<Command>({body, content_type}, request_id);
        return 200;
    } catch (const Problem& problem) {
        return problem.status();
    }
}

std::string repeated(const std::string& item, int count, const char* separator = ",") {
    return fmt::format("{}", fmt::join(std::vector(count, item), separator));
}

TEST(Limits, EachFieldTakesItsLimitAndNoMore) {
    for (const int over : {0, 1}) {
        const auto expect = [over](int status, int refusal) { EXPECT_EQ(status, over == 0 ? 200 : refusal); };
        const std::string word(128 + over, 'a');
        expect(status_of(fmt::format(R"({{"text": "", "id": "{}"}})", word)), 400);
        expect(status_of(fmt::format(R"({{"text": "", "request_id": "{}"}})", word)), 400);
        expect(status_of(fmt::format(R"({{"text": "", "choices": ["{}"]}})", word)), 413);
        expect(status_of(fmt::format(R"({{"draw": [{}]}})",
                                     repeated(R"({"type": "image", "data": "AAAA"})", 8 + over))),
               413);
        expect(status_of(repeated("lines=a", 1000 + over, "&"), "application/x-www-form-urlencoded"), 400);
        expect(status_of(fmt::format(R"({{"text": "", "wait_ms": {}}})", 120'000 + over)), 400);
        expect(status_of(fmt::format(R"({{"text": "", "ttl_s": {}}})", 366 * 86'400 + over)), 400);
        expect(status_of<OutputCommand>(fmt::format(R"({{"pulse_ms": {}}})", 86'400'000 + over)), 400);
    }
    EXPECT_FALSE(sparkplug::decode_payload(
        sparkplug::encode_payload({{"Text", {}, std::string(65'536, 'a')}}, 0, {})));
}

TEST(Limits, AMisspeltFormIsShownAsItIsWithAWarning) {
    ShowCommand command;
    decode({"prority=5&text=hi", "application/x-www-form-urlencoded"}, command);
    EXPECT_THAT(command.message.content.lines, ElementsAre("prority=5&text=hi"));
    EXPECT_THAT(command.warnings.list(), ElementsAre(HasSubstr("first key")));
}

TEST(Limits, ADisplayKeepsOnlySoMuch) {
    PlantBench bench({"name: d, model: mtl646, mode: 4"});
    DisplayControl& display = bench.plant().display("d");
    for (std::size_t press = 0; press <= limits::keys_kept; ++press) {
        bench.run_for(200ms);
        bench.sim().press_key("d", 1);
    }
    bench.run_for(200ms);
    const Answer<KeyPage> page;
    display.read_keys({}, page.reply());
    EXPECT_EQ(page.value().keys.size(), limits::keys_kept);
    EXPECT_EQ(page.value().keys.front().seq, 2);
    EXPECT_EQ(bench.plant().trace("bus").size(), limits::trace_entries);

    for (int job = 0; job < 2; ++job) display.send_raw({"<CS>"}, [](const auto&) {});
    EXPECT_THROW(display.send_raw({"<CS>"}, [](const auto&) {}), Problem);

    std::size_t answered = 0;
    BacklightCommand command;
    for (std::size_t count = 0; count <= limits::waiters_per_display; ++count)
        display.set_backlight(command, [](const auto&) {});
    display.set_backlight(command, [&](const auto&) { ++answered; });
    bench.loop.advance(5ms);
    EXPECT_EQ(answered, 1);
}

TEST(Limits, AFloodFromTheBrokerLetsOtherWorkInAndKeepsItsOrder) {
    VirtualLoop loop;
    const auto relay = std::make_shared<mqtt_door::Relay>(loop);
    int handled = 0;
    int handled_before_the_other = 0;
    for (int number = 0; number < 1000; ++number)
        relay->hand_over([&, number] { EXPECT_EQ(handled++, number); });
    loop.post([&] { handled_before_the_other = handled; });
    loop.advance(1ms);
    EXPECT_EQ(handled, 1000);
    EXPECT_EQ(handled_before_the_other, mqtt_door::Relay::tasks_in_a_turn);
}

/// One HTTP connection whose client is the test.
struct Client {
    struct Socket : http::Transport {
        explicit Socket(Client& owner) : client(owner) {}
        void read(std::function<void(std::string_view)> done) override { client.reading = std::move(done); }
        void write(std::string_view bytes, std::function<void(bool)> done) override {
            client.received += bytes;
            client.loop.post([done] { done(true); });
        }
        void stop_sending(std::function<void()> done) override { client.loop.post(done); }
        void close() override { client.closed = true; }

        Client& client;
    };

    Client(VirtualLoop& shared_loop, const std::shared_ptr<http::Connections>& all)
        : loop(shared_loop),
          connection(std::make_shared<http::Connection>(std::make_unique<Socket>(*this), "", all)) {
        connection->start();
    }
    ~Client() { connection->close(); }

    void send(const std::string& bytes) {
        std::exchange(reading, {})(bytes);
        loop.advance(1ms);
    }
    void wait(Duration time) {
        loop.advance(time);
        connection->close_if_overdue();
        loop.advance(1ms);
    }

    VirtualLoop& loop;
    std::function<void(std::string_view)> reading;
    std::string received;
    bool closed = false;
    std::shared_ptr<http::Connection> connection;
};

class HttpLimits : public testing::Test {
protected:
    VirtualLoop loop;
    std::shared_ptr<http::Connections> all = std::make_shared<http::Connections>(
        http::Connections{loop, [](const http::Request&, const http::Respond& respond) { respond({}); }});
};

TEST_F(HttpLimits, ASlowRequestIsRefusedAndAnIdleConnectionClosed) {
    Client slow(loop, all);
    slow.send("GET / HT");
    slow.wait(29s);
    slow.send("TP/1.1\r\n");
    EXPECT_EQ(slow.received, "");
    slow.wait(1s);
    EXPECT_THAT(slow.received, StartsWith("HTTP/1.1 408"));

    Client idle(loop, all);
    idle.send("GET / HTTP/1.1\r\n\r\n");
    idle.wait(119s);
    EXPECT_FALSE(idle.closed);
    idle.wait(1s);
    EXPECT_TRUE(idle.closed);
}

TEST_F(HttpLimits, LargeBodiesShareABudgetThatSmallOnesDoNotNeed) {
    all->bytes_in_transit = limits::bodies_in_transit_bytes;
    Client large(loop, all);
    large.send("POST / HTTP/1.1\r\nContent-Length: 100000\r\n\r\n" + std::string(50'000, 'a'));
    EXPECT_THAT(large.received, StartsWith("HTTP/1.1 503"));
    Client small(loop, all);
    small.send("POST / HTTP/1.1\r\nContent-Length: 3\r\n\r\nG");
    small.send("AS");
    EXPECT_THAT(small.received, StartsWith("HTTP/1.1 200"));
}

}  // namespace
}  // namespace panelgate::test
