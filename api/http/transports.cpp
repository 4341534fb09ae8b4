#include "api/http/transports.hpp"

#include <boost/asio/ssl.hpp>
#include <boost/asio/write.hpp>

namespace panelgate::http {
namespace {

namespace asio = boost::asio;
using Socket = asio::ip::tcp::socket;
using ErrorCode = boost::system::error_code;

template <typename AsioStream>
class StreamTransport : public Transport {
public:
    template <typename... Arguments>
    explicit StreamTransport(Arguments&&... arguments) : stream_(std::forward<Arguments>(arguments)...) {}

    void read(std::function<void(std::string_view)> done) override { read_from(stream_, std::move(done)); }

    void write(std::string_view bytes, std::function<void(bool)> done) override {
        asio::async_write(
            stream_, asio::buffer(bytes.data(), bytes.size()),
            [done = std::move(done)](const ErrorCode& error, std::size_t /*size*/) { done(!error); });
    }

    void stop_sending(std::function<void()> done) override {
        ErrorCode ignored;
        stream_.lowest_layer().shutdown(Socket::shutdown_send, ignored);
        done();
    }

    void close() override {
        ErrorCode ignored;
        stream_.lowest_layer().close(ignored);
    }

protected:
    void read_from(auto& layer, std::function<void(std::string_view)> done) {
        layer.async_read_some(asio::buffer(block_),
                              [this, done = std::move(done)](const ErrorCode& error, std::size_t size) {
                                  done({block_.data(), error ? 0 : size});
                              });
    }

    AsioStream stream_;

private:
    std::array<char, 4096> block_{};
};

class TlsTransport : public StreamTransport<asio::ssl::stream<Socket>> {
public:
    TlsTransport(Socket socket, std::shared_ptr<asio::ssl::context> context)
        : StreamTransport(std::move(socket), *context), context_(std::move(context)) {}

    void read(std::function<void(std::string_view)> done) override {
        if (has_ended_) {
            read_from(stream_.next_layer(), std::move(done));
            return;
        }
        after_handshake(
            [this, done = std::move(done)](bool shaken) { shaken ? StreamTransport::read(done) : done({}); });
    }

    void write(std::string_view bytes, std::function<void(bool)> done) override {
        after_handshake([this, bytes, done = std::move(done)](bool shaken) {
            shaken ? StreamTransport::write(bytes, done) : done(false);
        });
    }

    /// Without close_notify, a client that reads to the end takes the reply for one that was cut short.
    void stop_sending(std::function<void()> done) override {
        has_ended_ = true;
        // So as not to wait for the client's own.
        SSL_set_shutdown(stream_.native_handle(), SSL_RECEIVED_SHUTDOWN);
        stream_.async_shutdown([this, done = std::move(done)](const ErrorCode& /*error*/) {
            StreamTransport::stop_sending(done);
        });
    }

private:
    void after_handshake(std::function<void(bool)> next) {
        if (std::exchange(handshake_begun_, true)) {
            next(true);
            return;
        }
        stream_.async_handshake(asio::ssl::stream_base::server,
                                [next = std::move(next)](const ErrorCode& error) { next(!error); });
    }

    std::shared_ptr<asio::ssl::context> context_;
    bool handshake_begun_ = false;
    bool has_ended_ = false;
};

}  // namespace

MakeTransport transport_maker(const std::optional<TlsConfig>& tls) {
    if (!tls)
        return [](Socket socket) { return std::make_unique<StreamTransport<Socket>>(std::move(socket)); };
    auto context = std::make_shared<asio::ssl::context>(asio::ssl::context::tls_server);
    SSL_CTX_set_min_proto_version(context->native_handle(), TLS1_2_VERSION);
    // Without this, OpenSSL asks for an encrypted key's password on the terminal, and waits.
    SSL_CTX_set_default_passwd_cb(context->native_handle(), [](char*, int, int, void*) { return 0; });
    ErrorCode error;
    context->use_certificate_chain_file(tls->cert, error);
    if (error)
        throw std::runtime_error("cannot use " + tls->cert + " as a PEM certificate: " + error.message());
    context->use_private_key_file(tls->key, asio::ssl::context::pem, error);
    if (error || SSL_CTX_check_private_key(context->native_handle()) != 1) {
        throw std::runtime_error("cannot use " + tls->key +
                                 ": it must be the certificate's key, in PEM, with no password");
    }
    return [context](Socket socket) { return std::make_unique<TlsTransport>(std::move(socket), context); };
}

}  // namespace panelgate::http
