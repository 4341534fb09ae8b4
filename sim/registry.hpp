#pragma once

#include <memory>

#include "sim/types.hpp"

namespace panelgate::sim {

class Unit;
class Wire;

// Throws std::invalid_argument for an unknown model or a setting that the model cannot have.
std::unique_ptr<Unit> make_unit(UnitSpec spec, Wire& wire);

}  // namespace panelgate::sim
