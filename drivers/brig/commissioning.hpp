#pragma once

#include "drivers/model.hpp"

namespace panelgate::brig {

std::vector<Procedure> procedures();

}  // namespace panelgate::brig
