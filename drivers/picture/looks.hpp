#pragma once

#include <vector>

#include "drivers/capabilities.hpp"
#include "drivers/picture/canvas.hpp"
#include "drivers/screen.hpp"

// One picture for each Look. Rows are cut or padded to the font's grid.

namespace panelgate {

Canvas draw_pixel_lcd(const Bitmap& pixels, int backlight_percent);
Canvas draw_character_lcd(const std::vector<Row>& rows, const Font& font, int backlight_percent);
Canvas draw_segment_led(const std::vector<Row>& rows, const Font& font);

inline Cell cell_or_blank(const std::vector<Row>& rows, std::size_t row, std::size_t column) {
    return row < rows.size() && column < rows[row].size() ? rows[row][column] : Cell{};
}

}  // namespace panelgate
