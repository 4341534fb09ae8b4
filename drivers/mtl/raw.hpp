#pragma once

#include "drivers/mtl/codec.hpp"
#include "drivers/mtl/options.hpp"

namespace panelgate::mtl {

/// Splits an admin's "<CS><WThello>" into commands. Throws Impossible for anything else, and for the commands
/// that would put the gateway out of step with the bus or the outputs.
Commands parse_raw(std::string_view text, const Options& options);

}  // namespace panelgate::mtl
