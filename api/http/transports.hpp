#pragma once

#include <boost/asio/ip/tcp.hpp>

#include "api/http/connection.hpp"
#include "config/config.hpp"

namespace panelgate::http {

using MakeTransport = std::function<std::unique_ptr<Transport>(boost::asio::ip::tcp::socket)>;

/// Throws std::runtime_error if the certificate or its key cannot be used.
MakeTransport transport_maker(const std::optional<TlsConfig>& tls);

}  // namespace panelgate::http
