#pragma once

#include "drivers/model.hpp"

namespace panelgate {

const std::vector<const Model*>& all_models();

/// In any letter case. Null if there is no such model.
const Model* find_model(std::string_view name);

}  // namespace panelgate
