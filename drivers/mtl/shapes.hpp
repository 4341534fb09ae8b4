#pragma once

#include "drivers/mtl/pen.hpp"

namespace panelgate::mtl {

/// Draws screen.shapes[index] over what is there.
void draw_shape(Pen& pen, const Screen& screen, std::size_t index);

/// Turns `from`'s shapes into `to`'s where they stand. False if that would disturb something else.
bool update_shapes(Pen& pen, const Screen& from, const Screen& to);

/// Writes the characters from a row's first to its last, with the bottom left of its first cell at (x,
/// bottom).
void draw_row(Pen& pen, const Row& row, int font_number, int x, int bottom, bool underline);

bool has_image(const Screen& screen);

}  // namespace panelgate::mtl
