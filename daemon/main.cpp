#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <cstdio>
#include <set>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

#include "api/encode/encode.hpp"
#include "base/log.hpp"
#include "daemon/cli/commands.hpp"
#include "drivers/registry.hpp"

namespace {

namespace cli = panelgate::cli;
namespace log = panelgate::log;

constexpr const char* scan_effects =
    "Stop the gateway first. A scan changes no setting, output or EEPROM, but its probes can leave marks:\n"
    "  - an MDS that has just been powered up prints them, as does an MTL at address 0 in mode 0 or 1;\n"
    "  - an MDS that is found enters network mode, and ignores plain text until its power is cut;\n"
    "  - an MTL forgets a key press that was waiting to be read;\n"
    "  - an MTL in mode 2 carries out any half of a set that a crashed host left in it.\n"
    "A brig-i001-o never answers, and cannot be found. Ctrl-C ends the scan and prints what it has.";

constexpr const char* simulate_commands =
    "Commands on standard input:\n"
    "  key NAME N | power NAME on|off | menu NAME on|off\n"
    "  fault drop_request|drop_reply|garble_request|garble_reply|late_reply|noise [COUNT]";

constexpr const char* verify_effects =
    "Stop the gateway first. This draws on the unit and leaves it blank. It switches no output and writes "
    "no\n"
    "EEPROM, but an MTL in mode 2 carries out any half of a set that a crashed host left in it.\n"
    "Exits 0 if nothing differs, 1 if something does, and 2 for bad input.";

class CommandLine {
public:
    CommandLine() {
        app_.set_version_flag("--version", "panelgate " + std::string(panelgate::version()));
        app_.require_subcommand(1);
        add_serving_commands();
        add_simulate();
        add_scan();
        add_verify();
        add_device();
    }

    int run(int argc, char** argv) {
        try {
            app_.parse(argc, argv);
        } catch (const CLI::ParseError& error) {
            if (argc == 1) std::cerr << app_.help();
            return app_.exit(error) == 0 ? EXIT_SUCCESS : cli::exit_bad_input;
        }
        const auto level = std::ranges::find(log_levels_, log_level_) - log_levels_.begin();
        log::set_up(static_cast<log::Level>(level),
                    log_format_ == "json" ? log::Format::json : log::Format::text);
        return chosen_();
    }

private:
    CLI::App& add(const std::string& name, const std::string& help, const std::function<int()>& action) {
        return *app_.add_subcommand(name, help)->callback([this, action] { chosen_ = action; });
    }

    void add_config(CLI::App& command) {
        command.add_option("-c,--config", config_, "The configuration file")
            ->envname("PANELGATE_CONFIG")
            ->capture_default_str();
    }

    void add_logging(CLI::App& command) {
        command.add_option("--log-level", log_level_, "debug also logs every frame")
            ->check(CLI::IsMember(log_levels_))
            ->envname("PANELGATE_LOG_LEVEL")
            ->capture_default_str();
        command.add_option("--log-format", log_format_, "How log lines are written")
            ->check(CLI::IsMember({"text", "json"}))
            ->envname("PANELGATE_LOG_FORMAT")
            ->capture_default_str();
    }

    static void add_wire(CLI::App& command, cli::BusOptions& bus) {
        command.add_option("--baud", bus.baud, "The speed")->check(CLI::Range(50, 4'000'000));
        command.add_option("--format", bus.format, "Data bits, parity and stop bits, such as 8N2");
        command.add_flag("--echo", bus.echo, "The adapter hears itself");
    }

    static CLI::Option* add_port(CLI::App& command, cli::BusOptions& bus) {
        CLI::Option* port =
            command.add_option("--port", bus.port, "A tty's path, tcp://host:port or rfc2217://host:port");
        add_wire(command, bus);
        command.add_flag("--rs485", bus.rs485, "Let the kernel switch the RS485 direction");
        command.add_flag("--rts-by-gateway", bus.rts_by_gateway,
                         "Switch it from here, where the kernel cannot");
        const auto level = CLI::IsMember({"high", "low"});
        command
            .add_option("--rts-on-send", bus.rts_on_send, "The level of RTS while sending; implies --rs485")
            ->check(level);
        command.add_option("--dtr", bus.dtr, "Hold DTR at this level")->check(level);
        command.add_option("--rts", bus.rts, "Hold RTS at this level")->check(level);
        command.add_option("--timeout-ms", bus.timeout_ms, "How long to wait for a reply")
            ->check(CLI::Range(1, 60'000));
        return port;
    }

    void add_serving_commands() {
        CLI::App& run = add("run", "Run the gateway", [this] { return cli::run(config_); });
        add_config(run);
        add_logging(run);
        CLI::App& check = add(
            "check", "Validate a configuration, and print its Modbus register map; exits 2 if it has faults",
            [this] { return cli::check(config_, trial_, map_as_csv_); });
        add_config(check);
        CLI::Option* binding = check.add_option(
            "--binding", trial_.binding,
            "Print the screen that this binding makes of the samples; exits 1 if a value is unknown");
        check
            .add_option("--sample", trial_.samples,
                        "A payload, as FILE for all its sources or as SOURCE=FILE")
            ->allow_extra_args(false)
            ->needs(binding);
        check.add_flag("--csv", map_as_csv_, "Print only the register map, as CSV")->excludes(binding);

        add("reload", "Have a running gateway read its file again; exits 2 if it refuses",
            [this] { return cli::reload(process_); })
            .add_option("--pid", process_, "The gateway's process")
            ->envname("MAINPID")
            ->required();
        CLI::App& demo = add("demo", "Run the gateway on simulated displays of every model",
                             [this] { return cli::demo(listen_, broker_); });
        demo.add_option("--listen", listen_, "Where to serve HTTP")
            ->envname("PANELGATE_DEMO_LISTEN")
            ->capture_default_str();
        demo.add_option("--mqtt", broker_, "A broker, such as mqtt://127.0.0.1:1883");
        add_logging(demo);

        CLI::App& health = add("health", "Exit 0 if the local gateway is healthy",
                               [this] { return cli::health(config_, url_); });
        add_config(health);
        health.add_option("--url", url_, "Where it listens, if not as the configuration says");
    }

    void add_simulate() {
        CLI::App& command = add("simulate", "Serve simulated displays on a pty or a TCP port",
                                [this] { return cli::simulate(simulate_); });
        CLI::Option* file =
            command.add_option("-c,--config", simulate_.config_file, "Simulate a bus of this configuration");
        command.add_option("--bus", simulate_.bus, "Which one, if it has several")->needs(file);
        command
            .add_option("--display", simulate_.displays,
                        "MODEL,key=value,... such as mtl646,name=bay1,address=1,mode=4")
            ->excludes(file);
        add_wire(command, simulate_.wire);
        CLI::Option* link =
            command.add_option("--link", simulate_.link, "Make this path a symbolic link to the pty");
        command.add_option("--listen", simulate_.listen, "Serve on this host:port instead of a pty")
            ->excludes(link);
        command.add_flag("--json", simulate_.json, "Print one JSON object a line");
        command.add_option("--quirk", simulate_.quirks,
                           "Have the units differ from our reading of the manuals");
        command.footer(simulate_commands + ("\n\n" + cli::describe_quirks()));
    }

    void add_scan() {
        CLI::App& command = add("scan", "Find the displays on a bus and print their configuration",
                                [this] { return cli::scan(scan_); });
        add_port(command, scan_.bus)->required();
        std::set<std::string> families;
        for (const panelgate::Model* model : panelgate::all_models()) {
            if (!model->scan_passes().empty()) families.insert(model->info().family);
        }
        command.add_option("--family", scan_.families, "Look for this family alone")
            ->check(CLI::IsMember(families));
        command.add_flag("--quick", scan_.quick, "Try only the likely addresses and speeds");
        command.footer(scan_effects);
    }

    void add_unit(CLI::App& command) {
        add_config(command);
        CLI::Option* display =
            command.add_option("--display", unit_.display, "The unit's name in the configuration");
        add_port(command, unit_.bus)->excludes(display);
        command.add_option("--model", unit_.model, "The unit's model")->excludes(display);
        command.add_option("--address", unit_.address, "Its present address")->excludes(display);
        command.add_option("--mode", mode_, "Short for --set mode=N")->excludes(display);
        command.add_option("--set", unit_.settings, "Another of its settings, as key=value")
            ->allow_extra_args(false)
            ->excludes(display);
    }

    cli::UnitOptions named_unit() const {
        cli::UnitOptions unit = unit_;
        unit.config_file = config_;
        if (!mode_.empty()) unit.settings.push_back("mode=" + mode_);
        return unit;
    }

    void add_verify() {
        CLI::App& command =
            add("verify", "Try the driver's assumptions on one unit, and print the settings it needs",
                [this] { return cli::verify(named_unit(), verify_); });
        add_unit(command);
        command.add_flag("--unattended", verify_.unattended, "Skip what needs eyes or fingers");
        command.add_flag("--json", verify_.json, "Print the results as JSON");
        command.add_option("--capture", verify_.capture, "Save the timed bytes in this file");
        command.add_option("--replay", verify_.replay, "Run against a capture instead of a unit")
            ->excludes("--capture", "--display", "--port");
        command.footer(verify_effects);
    }

    void add_device() {
        CLI::App& command = add("device", "Commission one unit, while no gateway has its port",
                                [this] { return cli::device(named_unit(), device_); });
        command.add_option("procedure", device_.procedure, "See below")->required();
        command.add_option("argument", device_.argument, "What the procedure takes");
        add_unit(command);
        command.footer(cli::describe_procedures());
    }

    CLI::App app_{"Puts serial text displays on the network.", "panelgate"};
    std::function<int()> chosen_;
    std::vector<std::string> log_levels_{"debug", "info", "warning", "error"};
    std::string log_level_ = "info";
    std::string log_format_ = "text";
    std::string config_ = cli::default_config;
    std::string listen_ = "127.0.0.1:8080";
    std::string broker_;
    std::string url_;
    std::string mode_;
    int process_ = 0;
    cli::TrialOptions trial_;
    bool map_as_csv_ = false;
    cli::SimulateOptions simulate_;
    cli::ScanOptions scan_;
    cli::UnitOptions unit_;
    cli::DeviceOptions device_;
    cli::VerifyOptions verify_;
};

/// Threads that were given up may still be running, so no static object may be destroyed under them.
[[noreturn]] void exit_without_destructors(int exit_code) {
    std::fflush(nullptr);
#ifdef __SANITIZE_ADDRESS__
    __lsan_do_leak_check();
#endif
    _exit(exit_code);
}

}  // namespace

int main(int argc, char** argv) {
    // A peer that has gone, or a full disk, is an error to handle where it happens.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    int exit_code = cli::exit_failure;
    try {
        exit_code = CommandLine().run(argc, argv);
    } catch (const std::exception& error) {
        std::cerr << "panelgate: " << error.what() << '\n';
    }
    exit_without_destructors(exit_code);
}
