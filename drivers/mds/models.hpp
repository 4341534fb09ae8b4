#pragma once

#include "drivers/model.hpp"

namespace panelgate::mds {

const Model& mds100();

}  // namespace panelgate::mds
