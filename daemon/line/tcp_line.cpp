#include <fmt/format.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <system_error>

#include "daemon/line/descriptor_line.hpp"
#include "daemon/line/lines.hpp"

namespace panelgate {
namespace {

/// Short enough not to hold up a shutdown.
constexpr Duration connect_time = Millis{1500};

void set_option(int socket, int level, int option, int value) {
    setsockopt(socket, level, option, &value, sizeof value);
}

/// A serial server that loses power closes nothing. These find it out within about ten seconds, idle or not.
void watch_for_half_open(int socket) {
    set_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, 4);
    set_option(socket, IPPROTO_TCP, TCP_KEEPINTVL, 2);
    set_option(socket, IPPROTO_TCP, TCP_KEEPCNT, 3);
    set_option(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, 10'000);
}

/// Returns 0, or why not as an errno.
int connect_to(const addrinfo& address, const DescriptorLine& line) {
    if (connect(line.descriptor(), address.ai_addr, address.ai_addrlen) != 0 && errno != EINPROGRESS)
        return errno;
    if (!line.wait_for(POLLOUT, SteadyClock().now() + connect_time)) return ETIMEDOUT;
    int error = 0;
    socklen_t size = sizeof error;
    getsockopt(line.descriptor(), SOL_SOCKET, SO_ERROR, &error, &size);
    return error;
}

}  // namespace

std::unique_ptr<DescriptorLine> open_tcp(const PortConfig& port) {
    const addrinfo hints{.ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    const int error =
        getaddrinfo(port.server.host.c_str(), std::to_string(port.server.port).c_str(), &hints, &found);
    if (error != 0) throw PortError(fmt::format("cannot find {}: {}", port.server.host, gai_strerror(error)));
    const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> addresses(found, freeaddrinfo);

    int cause = 0;
    for (const addrinfo* address = found; address != nullptr; address = address->ai_next) {
        const int descriptor = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
        cause = errno;
        if (descriptor < 0) continue;
        auto line = std::make_unique<DescriptorLine>(descriptor, port.text, true);
        cause = connect_to(*address, *line);
        if (cause != 0) continue;
        set_option(descriptor, IPPROTO_TCP, TCP_NODELAY, 1);
        watch_for_half_open(descriptor);
        return line;
    }
    throw PortError(
        fmt::format("cannot connect to {}: {}", port.text, std::generic_category().message(cause)));
}

}  // namespace panelgate
