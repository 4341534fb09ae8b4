#pragma once

#include "drivers/model.hpp"

namespace panelgate::mtl {

const Model& mtl646();
const Model& mtl647();

}  // namespace panelgate::mtl
