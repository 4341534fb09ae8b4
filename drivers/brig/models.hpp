#pragma once

#include "drivers/model.hpp"

namespace panelgate::brig {

struct Options;

const Model& i001();
const Model& i001_o();

Capabilities capabilities_for(const Options& options);

}  // namespace panelgate::brig
