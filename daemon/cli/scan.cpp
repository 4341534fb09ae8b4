#include <fmt/format.h>
#include <unistd.h>

#include <csignal>

#include "daemon/bus/scanner.hpp"
#include "daemon/cli/commands.hpp"
#include "daemon/line/lines.hpp"
#include "drivers/registry.hpp"

namespace panelgate::cli {
namespace {

/// Most probes get no reply, so this is most of a scan's time. It allows for a USB adapter's 16 ms.
constexpr int default_timeout_ms = 50;

volatile std::sig_atomic_t interrupted = 0;

bool show_progress(const Model& model, const ScanPass& pass, std::size_t done) {
    const bool on_terminal = isatty(STDERR_FILENO) != 0;
    const std::string what =
        fmt::format("{} at {} {}, addresses {} to {}", model.info().family, pass.serial.baud,
                    pass.serial.format(), pass.addresses.front(), pass.addresses.back());
    if (on_terminal) {
        fmt::print(stderr, "\r\x1B[KTrying {}: {} of {}", what, done + 1, pass.addresses.size());
    } else if (done % 64 == 0) {
        fmt::print(stderr, "Trying {}: {} of {}\n", what, done + 1, pass.addresses.size());
    }
    return interrupted == 0;
}

void end_progress_line() {
    if (isatty(STDERR_FILENO) != 0) fmt::print(stderr, "\r\x1B[K");
}

void show_found(const bus::Found& found) {
    const ModelInfo& info = found.model->info();
    const int address = found.unit.address.value_or(0);
    end_progress_line();
    fmt::print(stderr, "Found {} at address {}, {} baud\n", info.name,
               info.address.shown_in_hex ? fmt::format("0x{:02X}", address) : std::to_string(address),
               found.serial.baud);
}

int refuse(const std::string& why) {
    fmt::print(stderr, "panelgate: {}\n", why);
    return exit_bad_input;
}

}  // namespace

int scan(const ScanOptions& options) {
    auto port = parse_port(options.bus.port);
    if (!port || port->kind == PortConfig::Kind::sim) {
        return refuse(
            "--port must be a path, tcp://host:port or rfc2217://host:port; `panelgate simulate` makes one "
            "to try");
    }
    if (options.bus.rs485) port->rs485.emplace();
    if (!options.bus.format.empty() && !SerialSettings().with_format(options.bus.format))
        return refuse("--format must be like 8N1");

    bus::Scan scan{.baud = options.bus.baud,
                   .format = options.bus.format,
                   .quick = options.quick,
                   .wire = {.echo = options.bus.echo,
                            .timeout = Millis{options.bus.timeout_ms.value_or(default_timeout_ms)}},
                   .open_line = [&](const SerialSettings& serial) { return open_line(*port, serial); },
                   .progress = show_progress,
                   .found = show_found};
    // A raw TCP server keeps its own speed, which we can neither set nor learn.
    if (port->kind == PortConfig::Kind::tcp && !scan.baud) scan.baud = SerialSettings().baud;
    for (const Model* model : all_models()) {
        const bool is_asked_for = std::ranges::count(options.families, model->info().family) > 0;
        if (options.families.empty() || is_asked_for) scan.models.push_back(model);
    }

    std::signal(SIGINT, [](int) { interrupted = 1; });
    std::signal(SIGTERM, [](int) { interrupted = 1; });
    const std::vector<bus::Found> found = bus::run_scan(scan, SteadyClock());
    end_progress_line();
    if (found.empty()) {
        fmt::print(stderr,
                   "Nothing answered. Check the power and the wiring (swap A and B), or try --format and "
                   "--timeout-ms.\n");
        return exit_failure;
    }
    fmt::print("{}", bus::configuration_for(found, *port, options.bus.echo));
    return EXIT_SUCCESS;
}

}  // namespace panelgate::cli
