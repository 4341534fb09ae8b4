// The ceiling for requests a second: a Beast server on one thread that reads each request and does nothing.

#include <boost/asio/ip/tcp.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <iostream>

namespace {

namespace http = boost::beast::http;
using Tcp = boost::asio::ip::tcp;
using ErrorCode = boost::system::error_code;

struct Session : std::enable_shared_from_this<Session> {
    explicit Session(Tcp::socket accepted) : socket(std::move(accepted)) {
        socket.set_option(Tcp::no_delay(true));
        response.set(http::field::content_type, "application/json");
        response.prepare_payload();
    }

    void serve() {
        request = {};
        http::async_read(socket, buffer, request, [self = shared_from_this()](ErrorCode unread, std::size_t) {
            if (unread) return;
            http::async_write(self->socket, self->response, [self](ErrorCode unwritten, std::size_t) {
                if (!unwritten) self->serve();
            });
        });
    }

    Tcp::socket socket;
    boost::beast::flat_buffer buffer;
    http::request<http::string_body> request;
    http::response<http::string_body> response{http::status::accepted, 11, R"({"status":"pending"})"};
};

void accept(Tcp::acceptor& acceptor) {
    acceptor.async_accept([&acceptor](ErrorCode error, Tcp::socket socket) {
        if (!error) std::make_shared<Session>(std::move(socket))->serve();
        accept(acceptor);
    });
}

}  // namespace

int main() try {
    boost::asio::io_context context(1);
    Tcp::acceptor acceptor(context, {boost::asio::ip::address_v4::loopback(), 0});
    std::cout << "port " << acceptor.local_endpoint().port() << std::endl;
    accept(acceptor);
    context.run();
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
