#pragma once

#include <cstdint>

namespace panelgate::sim::brig {

// The character of a Windows-1251 code; a space for a control code.
char32_t character_of(std::uint8_t code);
// The segments that a new unit lights for a code.
std::uint16_t factory_glyph(std::uint8_t code);

}  // namespace panelgate::sim::brig
