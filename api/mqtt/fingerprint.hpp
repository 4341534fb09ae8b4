#pragma once

#include <string>

namespace panelgate::mqtt_door {

/// A short stand-in for a payload. The store keeps these, so it is the same in every release.
std::string fingerprint(const std::string& payload);

}  // namespace panelgate::mqtt_door
