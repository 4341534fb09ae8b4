#pragma once

#include "api/decode/payload.hpp"
#include "api/gateway.hpp"
#include "api/http/access.hpp"

namespace panelgate::http {

/// What lives as long as the door does.
struct Services {
    Gateway& gateway;
    Host& host;
    EventLoop& loop;
    std::map<int, std::uint64_t> responses;
    std::shared_ptr<int> stream_ticket = std::make_shared<int>();  ///< Each open stream holds a copy.
    std::shared_ptr<int> stream_epoch = std::make_shared<int>();   ///< Replacing it ends the open streams.
};

/// One admitted request.
struct Call {
    Services& services;
    const HttpConfig& config;
    const Request& request;
    Payload payload;
    std::vector<std::string> names;  ///< What stood for each * of the route.
    Caller caller;
    Respond respond;
    std::string request_id;  ///< Once it is known.

    DisplayControl& display() const { return services.gateway.display(names.front()); }
    void json(std::string body, int status = 200) const {
        respond({.status = status, .body = std::move(body)});
    }
};

struct Route {
    std::string_view method;
    std::vector<std::string_view> path;  ///< * stands for any one segment.
    std::optional<Role> role;            ///< None: open to anyone.
    void (*handle)(Call&);
};

std::vector<Route> display_routes();
std::vector<Route> system_routes();
std::vector<Route> console_routes();
void stream_events(Call& call);

Response problem_response(const Problem& problem, const std::string& request_id = {});

}  // namespace panelgate::http
