#include "daemon/line/lines.hpp"

#include "daemon/line/descriptor_line.hpp"

namespace panelgate {

std::unique_ptr<Line> open_line(const PortConfig& port, const SerialSettings& serial) {
    if (port.kind == PortConfig::Kind::tcp) return open_tcp(port);
    if (port.kind == PortConfig::Kind::rfc2217) return open_rfc2217(open_tcp(port), serial, SteadyClock());
    return open_tty(port, serial);
}

}  // namespace panelgate
