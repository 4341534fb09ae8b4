#include "daemon/bus/scanner.hpp"

#include <fmt/format.h>

#include "config/load.hpp"
#include "drivers/registry.hpp"
#include "tests/support/bench.hpp"

namespace panelgate::test {
namespace {

using testing::HasSubstr;

struct ScanBench : Wiring {
    explicit ScanBench(const Lines& displays, const std::string& keys = "")
        : Wiring(bus_of(displays, keys)) {}

    /// Ends at the first unit, unless it is to be `whole`.
    std::vector<bus::Found> scan(bool whole) {
        const Time start = loop.now();
        bool has_found = false;
        auto found = bus::run_scan({.models = all_models(),
                                    .wire = {.timeout = 50ms},
                                    .open_line =
                                        [&](const SerialSettings& serial) {
                                            sim().set_host_baud(serial.baud);
                                            return open();
                                        },
                                    .progress = [&](const auto&...) { return whole || !has_found; },
                                    .found = [&](const bus::Found&) { has_found = true; }},
                                   loop);
        took = loop.now() - start;
        return found;
    }

    Duration took{};
};

TEST(Scan, FindsAMixedBusAndChangesNothing) {
    Lines displays{"name: mds, model: mds100, address: 0x2A", "name: brig, model: brig-i001, address: 200"};
    for (int mode = 0; mode <= 4; ++mode)
        displays.push_back(fmt::format("name: m{0}, model: mtl646, address: {1}, mode: {0}", mode, mode + 1));
    ScanBench bench(displays);
    // And left connected, as by a gateway that was killed.
    bench.sim().host_writes(to_bytes("<MC1><OE1>"), bench.loop.now());
    bench.loop.advance(100ms);

    const std::string text = bus::configuration_for(bench.scan(true), {.text = "/dev/ttyS0"}, false);
    for (int mode = 0; mode <= 4; ++mode)
        EXPECT_THAT(text, HasSubstr(fmt::format("model: mtl646, address: {}, mode: {}}}", mode + 1, mode)));
    EXPECT_THAT(text, HasSubstr("baud: 9600\n    format: 8N2\n"));
    EXPECT_THAT(text, HasSubstr("{name: mds-2a, model: mds100, address: 0x2A}"));
    EXPECT_THAT(text, HasSubstr("{name: brig-200, model: brig-i001, address: 200}"));
    const LoadResult loaded = load_config_text(text, process_context());
    EXPECT_TRUE(loaded.findings.empty());
    EXPECT_EQ(loaded.config ? loaded.config->buses.at(0).displays.size() : 0, 7);
    EXPECT_TRUE(bench.sim().view("m0").outputs[0]);
    for (sim::View& view : bench.sim().views()) {
        EXPECT_EQ(view.eeprom_writes, 0);
        EXPECT_NE(view.details["connected"], "true");
    }
    EXPECT_EQ(bench.sim().collision_count(), 0);
}

TEST(Scan, FindsAUnitAtALowAddressAndFactorySettingsWithinThirtySeconds) {
    const std::vector<std::pair<const char*, const char*>> units{{"mtl646", ""},
                                                                 {"mtl646, address: 15", ""},
                                                                 {"brig-i001, address: 255", ""},
                                                                 {"mds100, address: 1", ""},
                                                                 {"mds100, address: 0x10", "baud: 9600"}};
    for (const auto& [unit, keys] : units) {
        ScanBench bench({std::string("name: d, model: ") + unit}, keys);
        EXPECT_EQ(bench.scan(false).size(), 1) << unit;
        EXPECT_LE(bench.took, 30s) << unit;
    }
}

TEST(Scan, TellsALoneMtlsModeAndSpeed) {
    for (int mode = 0; mode <= 4; ++mode) {
        ScanBench bench({fmt::format("name: d, model: mtl646, mode: {}", mode)},
                        mode == 3 ? "baud: 19200" : "");
        const auto found = bench.scan(true);
        ASSERT_EQ(found.size(), 1) << mode;
        EXPECT_EQ(found[0].unit.get<int>("mode"), mode);
        EXPECT_EQ(found[0].serial.baud, mode == 3 ? 19200 : 9600);
    }
}

}  // namespace
}  // namespace panelgate::test
