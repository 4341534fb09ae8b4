#pragma once

#include "drivers/model.hpp"

namespace panelgate::mtl {

std::vector<Procedure> procedures();

/// The operational mode of the unit at `address`, if there is one. Leaves it released.
std::optional<int> probe_mode(Channel& channel, int address);

/// Why these cannot be a unit's stored soft characters; empty if they can.
std::string why_not_storable(const std::u32string& characters);

}  // namespace panelgate::mtl
