#pragma once

#include "api/mqtt/session.hpp"

namespace panelgate::mqtt_door {

/// Owns the Paho client on a thread of its own, since Paho blocks on name look-ups, TLS and its own end.
class PahoWorker {
public:
    /// Called on other threads; each must only hand over.
    struct News {
        std::function<void(std::vector<std::string> refused_filters)> connected;
        std::function<void(std::string why)> lost;
        /// The room that it takes in the inbox is freed when the pointer is let go.
        std::function<void(std::shared_ptr<const Publication>)> received;
        std::function<void()> delivered;
    };

    PahoWorker(MqttConfig config, std::string client_id);
    ~PahoWorker();

    void connect(BrokerConfig broker, Publication will, std::vector<std::string> filters, News news);
    void publish(Publication publication);
    void subscribe(std::vector<std::string> filters);
    void disconnect(Publication farewell, bool with_will);

    /// Messages that found the inbox or the outbox full.
    std::uint64_t dropped() const;

private:
    class State;
    std::unique_ptr<State> state_;
};

}  // namespace panelgate::mqtt_door
