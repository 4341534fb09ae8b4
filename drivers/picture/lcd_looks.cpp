#include <algorithm>
#include <cmath>

#include "drivers/picture/glyphs.hpp"
#include "drivers/picture/looks.hpp"

namespace panelgate {
namespace {

/// Picture pixels from one dot to the next, the last of them the gap.
constexpr int dot_pitch = 5;

struct Tints {
    Colour glass;
    Colour ink;
};

struct Panel {
    Tints unlit;
    Tints lit;
    double idle_dot;  ///< How much of the ink shows in a dot that is off.
};

constexpr Panel green_panel{{{122, 132, 114}, {20, 26, 22}}, {{176, 222, 112}, {18, 38, 26}}, 0.06};
constexpr Panel blue_panel{{{14, 22, 66}, {126, 138, 176}}, {{30, 72, 226}, {240, 247, 255}}, 0.09};

/// A panel in its bezel, measured in dots.
class DotMatrix {
public:
    DotMatrix(int columns, int rows, const Panel& panel, int backlight_percent)
        : DotMatrix(columns, rows, tints_at(panel, backlight_percent), panel.idle_dot) {}

    void draw_dot(int column, int row, bool on) {
        const int x = bezel_inset + column * dot_pitch;
        const int y = bezel_inset + row * dot_pitch;
        // Half-inked gaps let the dots of a stroke read as one line.
        if (on) canvas_.fill({x, y, dot_pitch, dot_pitch}, fringe_);
        canvas_.fill({x, y, dot_pitch - 1, dot_pitch - 1}, on ? on_ : off_);
    }

    const Canvas& canvas() const { return canvas_; }

private:
    DotMatrix(int columns, int rows, Tints tints, double idle_dot)
        : canvas_(canvas_in_bezel(columns * dot_pitch, rows * dot_pitch, tints.glass)),
          off_(canvas_.add_paint(blend(tints.glass, tints.ink, idle_dot))),
          fringe_(canvas_.add_paint(blend(tints.glass, tints.ink, 0.55))),
          on_(canvas_.add_paint(tints.ink)) {}

    static Tints tints_at(const Panel& panel, int backlight_percent) {
        // The eye sees a lamp at half power as far more than half as bright.
        const double light = std::sqrt(std::clamp(backlight_percent, 0, 100) / 100.0);
        return {blend(panel.unlit.glass, panel.lit.glass, light),
                blend(panel.unlit.ink, panel.lit.ink, light)};
    }

    Canvas canvas_;
    Canvas::Paint off_;
    Canvas::Paint fringe_;
    Canvas::Paint on_;
};

}  // namespace

Canvas draw_pixel_lcd(const Bitmap& pixels, int backlight_percent) {
    DotMatrix matrix(pixels.width(), pixels.height(), green_panel, backlight_percent);
    for (int y = 0; y < pixels.height(); ++y) {
        for (int x = 0; x < pixels.width(); ++x) matrix.draw_dot(x, y, pixels.at(x, y));
    }
    return matrix.canvas();
}

Canvas draw_character_lcd(const std::vector<Row>& rows, const Font& font, int backlight_percent) {
    // The gap between two cells is as wide as a dot.
    constexpr int across = glyph_width + 1;
    constexpr int down = glyph_height + 1;
    DotMatrix matrix(font.columns * across - 1, font.rows * down - 1, blue_panel, backlight_percent);
    for (int row = 0; row < font.rows; ++row) {
        for (int column = 0; column < font.columns; ++column) {
            const Bitmap cell = glyph_cell(cell_or_blank(rows, row, column).code, across, glyph_height);
            for (int y = 0; y < glyph_height; ++y) {
                for (int x = 0; x < glyph_width; ++x) {
                    matrix.draw_dot(column * across + x, row * down + y, cell.at(x, y));
                }
            }
        }
    }
    return matrix.canvas();
}

}  // namespace panelgate
