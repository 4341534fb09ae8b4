#pragma once

#include "config/config.hpp"

namespace panelgate::http {

/// The status of GET /healthz at a gateway on this machine. Throws std::runtime_error if there is no reply.
int fetch_liveness(const Endpoint& endpoint, bool tls);

}  // namespace panelgate::http
