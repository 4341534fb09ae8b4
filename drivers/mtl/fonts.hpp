#pragma once

#include "drivers/capabilities.hpp"

namespace panelgate::mtl {

inline constexpr int soft_slots = 4;
inline constexpr int last_storable_font = 4;

/// Fonts 1 to 5. Soft characters are sent as pictures, so they need a line that takes pictures.
std::vector<Font> fonts(bool with_soft_characters);

const Font& font_numbered(int number);

}  // namespace panelgate::mtl
