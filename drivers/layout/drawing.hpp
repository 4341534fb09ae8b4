#pragma once

#include "drivers/capabilities.hpp"
#include "drivers/layout/content.hpp"

namespace panelgate {

/// Turns a message's `draw` items into shapes. Throws Impossible, naming the item, for one that cannot be
/// drawn.
std::vector<Shape> resolve_drawing(const Content& content, const Capabilities& capabilities,
                                   Warnings& warnings);

/// How much of `length` pixels a percentage fills. Only 0 % is empty, and only 100 % full.
int filled_length(double percent, int length);

/// What stands for a number that does not fit: # where the font has it.
char32_t overflow_sign(const Font& font);

}  // namespace panelgate
