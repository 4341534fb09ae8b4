#pragma once

#include "daemon/display/bus_monitor.hpp"
#include "daemon/display/display.hpp"

namespace panelgate {

/// All the displays and buses of the running configuration, and the traffic between the two.
class Plant : public Gateway {
    struct Bus;

public:
    using Buses = std::vector<std::shared_ptr<Bus>>;
    /// The runner calls `deliver` from its own thread.
    using MakeRunner = std::function<std::unique_ptr<bus::Runner>(const BusConfig&,
                                                                  std::function<void(bus::Reports)> deliver)>;

    Plant(EventLoop& loop, store::Records& records, MakeRunner make_runner);
    ~Plant() override;

    /// Makes the buses that are new or changed, without starting them. This is the half that can throw.
    Buses prepare(const std::vector<BusConfig>& configs);
    /// A bus whose configuration is the same runs on untouched, and a display keeps its messages by its name.
    void configure(const std::vector<BusConfig>& configs, Buses prepared);
    void configure(const std::vector<BusConfig>& configs) { configure(configs, prepare(configs)); }
    /// Answers whoever waits, and calls back once every bus has ended its pulses and closed its port.
    void stop(std::function<void()> stopped);

    std::vector<std::string> stuck_buses() const;

    std::vector<std::string> display_names() const override { return names_; }
    DisplayControl& display(std::string_view name) override;
    std::vector<std::string> group_members(std::string_view group) const override;
    void together(const std::function<void()>& commands) override;
    std::vector<BusView> buses() const override;
    std::vector<TraceView> trace(std::string_view bus) const override;
    Subscription subscribe(std::function<void(const Event&)> listener) override {
        return events_.subscribe(std::move(listener));
    }
    bool replay_events(std::uint64_t id, const std::function<void(const Event&)>& listener) const override {
        return events_.replay(id, listener);
    }
    void remember(const std::string& key, std::string value) override;
    std::string recall(const std::string& key) const override;

private:
    struct Bus {
        BusConfig config;
        BusMonitor monitor;
        std::vector<std::shared_ptr<Display>> displays;
        std::vector<bus::Command> held;
        bool is_leaving = false;
        std::unique_ptr<bus::Runner> runner;
    };

    std::shared_ptr<Bus> make_bus(const BusConfig& config);
    void place_displays(const std::shared_ptr<Bus>& bus, const BusConfig& config);
    void dismiss(const std::shared_ptr<Bus>& bus);
    void on_reports(const std::shared_ptr<Bus>& bus, bus::Reports reports);
    void go_on_once_ports_are_free();
    void watch_wall_clock(Duration last_offset);

    EventLoop& loop_;
    store::Records& records_;
    MakeRunner make_runner_;
    EventLog events_;
    bool after_crash_;
    std::map<std::string, std::shared_ptr<Display>, std::less<>> displays_;
    std::vector<std::string> names_;
    std::map<std::string, std::vector<std::string>, std::less<>> groups_;
    Buses buses_;
    Buses leaving_;
    int holding_ = 0;
    std::function<void()> on_stopped_;
    Timer wall_clock_watch_;
};

}  // namespace panelgate
