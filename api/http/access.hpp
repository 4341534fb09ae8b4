#pragma once

#include <array>

#include "api/http/exchange.hpp"
#include "config/config.hpp"

namespace panelgate::http {

struct Caller {
    std::string name;  ///< For the log.
    Role role = Role::read;
};

/// Decides who a request comes from and whether it may be heard at all.
class Access {
public:
    explicit Access(HttpConfig config);

    /// We accept forms, so any web page could post to us, or reach us under its own name by DNS rebinding.
    /// Throws Problem for a foreign Origin, and for a foreign Host where nothing else guards the door.
    void refuse_other_sites(const Request& request) const;
    bool is_allowed_origin(const std::string& origin) const;

    /// Returns who is calling. Throws Problem if they are not known, or may not do what needs `role`.
    Caller admit(const Request& request, const std::string& query_token, Role role) const;

    const HttpConfig& config() const { return config_; }

private:
    using Digest = std::array<unsigned char, 32>;

    const TokenConfig* holder_of(std::string_view token) const;

    HttpConfig config_;
    std::vector<Digest> digests_;
};

}  // namespace panelgate::http
