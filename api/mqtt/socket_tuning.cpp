#include "api/mqtt/socket_tuning.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/select.h>
#include <sys/socket.h>

namespace panelgate::mqtt_door {
namespace {

void turn_on(int socket, int option) {
    const int on = 1;
    setsockopt(socket, IPPROTO_TCP, option, &on, sizeof on);
}

std::vector<int> sockets_to(std::uint16_t port) {
    std::vector<int> sockets;
    // HTTP clients are kept above these, so Paho's socket is among them.
    for (int socket = 0; socket < FD_SETSIZE; ++socket) {
        // The port lies at the same place in both address families.
        sockaddr_in6 peer{};
        socklen_t size = sizeof peer;
        if (getpeername(socket, reinterpret_cast<sockaddr*>(&peer), &size) != 0) continue;
        if ((peer.sin6_family != AF_INET && peer.sin6_family != AF_INET6) || ntohs(peer.sin6_port) != port)
            continue;
        sockets.push_back(socket);
    }
    return sockets;
}

}  // namespace

std::vector<int> hasten_sockets_to(std::uint16_t port) {
    std::vector<int> sockets = sockets_to(port);
    for (const int socket : sockets) turn_on(socket, TCP_NODELAY);
    return sockets;
}

void hang_up_on(std::uint16_t port) {
    for (const int socket : sockets_to(port)) shutdown(socket, SHUT_WR);
}

void acknowledge_now(const std::vector<int>& sockets) {
    for (const int socket : sockets) turn_on(socket, TCP_QUICKACK);
}

}  // namespace panelgate::mqtt_door
