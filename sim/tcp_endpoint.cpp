#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <array>
#include <stdexcept>

#include "sim/descriptor.hpp"
#include "sim/endpoint.hpp"

namespace panelgate::sim {
namespace {

constexpr int max_waiting_clients = 4;

void enable(const Descriptor& socket, int level, int option) {
    const int on = 1;
    ::setsockopt(socket.get(), level, option, &on, sizeof on);
}

Descriptor listening_socket(const std::string& host, const std::string& port) {
    const auto failure = "the simulator cannot listen on " + host + ":" + port;
    const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (const int error = ::getaddrinfo(host.c_str(), port.c_str(), &hints, &found); error != 0) {
        throw std::runtime_error(failure + ": " + ::gai_strerror(error));
    }
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> addresses(found, ::freeaddrinfo);

    int error = 0;
    for (const auto* address = found; address != nullptr; address = address->ai_next) {
        Descriptor socket(::socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
        enable(socket, SOL_SOCKET, SO_REUSEADDR);
        if (::bind(socket.get(), address->ai_addr, address->ai_addrlen) == 0 &&
            ::listen(socket.get(), max_waiting_clients) == 0) {
            return socket;
        }
        error = errno;
    }
    throw std::system_error(error, std::generic_category(), failure);
}

std::string bound_port(const Descriptor& socket) {
    sockaddr_storage storage{};
    auto* const address = reinterpret_cast<sockaddr*>(&storage);
    socklen_t size = sizeof storage;
    or_throw(::getsockname(socket.get(), address, &size), "cannot tell the simulator's port");
    std::array<char, NI_MAXSERV> port{};
    ::getnameinfo(address, size, nullptr, 0, port.data(), port.size(), NI_NUMERICSERV);
    return port.data();
}

// Serves one client; the next waits in the listen queue until that one has gone.
class TcpEndpoint final : public Endpoint {
public:
    TcpEndpoint(const std::string& host, std::uint16_t port)
        : listener_(listening_socket(host, std::to_string(port))) {
        const bool is_ipv6 = host.find(':') != std::string::npos;
        url_ = "tcp://" + (is_ipv6 ? "[" + host + "]" : host) + ":" + bound_port(listener_);
    }

    std::string port() const override { return url_; }

    std::vector<int> descriptors() const override {
        return {client_.is_open() ? client_.get() : listener_.get()};
    }

    HostInput read() override {
        if (!client_.is_open()) {
            client_ = Descriptor(::accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
            if (!client_.is_open()) return {};
            enable(client_, IPPROTO_TCP, TCP_NODELAY);
        }
        std::array<std::uint8_t, max_read_bytes> buffer{};
        const auto count = ::recv(client_.get(), buffer.data(), buffer.size(), 0);
        if (count > 0) return {.bytes = Bytes(buffer.begin(), buffer.begin() + count)};
        if (count == 0 || (errno != EAGAIN && errno != EINTR)) client_ = {};
        return {};
    }

    void write(const Bytes& bytes) override {
        if (client_.is_open()) ::send(client_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    }

private:
    Descriptor listener_;
    Descriptor client_;
    std::string url_;
};

}  // namespace

std::unique_ptr<Endpoint> listen_on_tcp(const std::string& host, std::uint16_t port) {
    return std::make_unique<TcpEndpoint>(host, port);
}

}  // namespace panelgate::sim
