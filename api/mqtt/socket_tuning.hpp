#pragma once

#include <cstdint>
#include <vector>

namespace panelgate::mqtt_door {

/// Paho neither sets TCP_NODELAY nor gives out its socket, which costs 40 ms whenever two small packets
/// follow each other. This finds the process's sockets to a port, sets it on them, and returns them.
std::vector<int> hasten_sockets_to(std::uint16_t port);

/// Ends the process's connections to a port without a further byte. Ours cannot be told apart, so any other
/// goes too, and is made again.
void hang_up_on(std::uint16_t port);

/// Sends any acknowledgement that TCP is holding back: a broker that uses Nagle's algorithm waits for it
/// before it sends the next command.
void acknowledge_now(const std::vector<int>& sockets);

}  // namespace panelgate::mqtt_door
