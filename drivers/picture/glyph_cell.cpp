// Enlarging dots would give a staircase, and uneven strokes wherever the cell is no multiple of the glyph.
// So a glyph is read as a skeleton, each dot joined to its neighbours, and traced with a round pen.

#include <algorithm>
#include <cmath>

#include "drivers/picture/glyphs.hpp"

namespace panelgate {
namespace {

constexpr Glyph hollow_box{0b11111, 0b10001, 0b10001, 0b10001, 0b10001, 0b10001, 0b11111, 0};

struct Point {
    int x;
    int y;
};

/// Where a glyph's dots fall in a cell.
class Grid {
public:
    Grid(int width, int height)
        : pen_(std::max(1, std::min((width + 6) / 7, height / glyph_height))),
          half_span_(std::max(0, (width - (width + 4) / 7 - pen_) / 2)),
          height_(height) {}

    int pen() const { return pen_; }

    /// The top left of the pen. Columns are rounded away from the middle one, which keeps glyphs symmetric.
    Point place(int column, int row) const {
        const int from_middle = static_cast<int>(std::lround((column - 2) * half_span_ / 2.0));
        return {half_span_ + from_middle, row * height_ / glyph_height};
    }

private:
    int pen_;
    int half_span_;
    int height_;
};

bool has_dot(const Glyph& glyph, int column, int row) {
    return column >= 0 && column < glyph_width && row >= 0 && row < glyph_height &&
           (glyph[row] >> (glyph_width - 1 - column) & 1) != 0;
}

double distance_to_line(double x, double y, Point from, Point to) {
    const double dx = to.x - from.x;
    const double dy = to.y - from.y;
    const double length_squared = std::max(1.0, dx * dx + dy * dy);
    const double along = std::clamp(((x - from.x) * dx + (y - from.y) * dy) / length_squared, 0.0, 1.0);
    return std::hypot(x - from.x - along * dx, y - from.y - along * dy);
}

void trace(Bitmap& cell, Point from, Point to, int pen) {
    const double to_centre = (pen - 1) / 2.0;
    const int right = std::min(cell.width(), std::max(from.x, to.x) + pen);
    const int bottom = std::min(cell.height(), std::max(from.y, to.y) + pen);
    for (int y = std::min(from.y, to.y); y < bottom; ++y) {
        for (int x = std::min(from.x, to.x); x < right; ++x) {
            if (distance_to_line(x - to_centre, y - to_centre, from, to) < pen / 2.0) cell.set(x, y, true);
        }
    }
}

void trace_from_dot(Bitmap& cell, const Glyph& glyph, const Grid& grid, int column, int row) {
    const auto dot = [&](int dx, int dy) { return has_dot(glyph, column + dx, row + dy); };
    const auto join = [&](int dx, int dy) {
        trace(cell, grid.place(column, row), grid.place(column + dx, row + dy), grid.pen());
    };
    join(0, 0);
    if (dot(1, 0)) join(1, 0);
    if (dot(0, 1)) join(0, 1);
    for (const int side : {-1, 1}) {
        // A diagonal across a corner would blunt it, but one across four dots fills them in.
        if (dot(side, 1) && dot(side, 0) == dot(0, 1)) join(side, 1);
    }
}

/// Block elements are areas, not strokes: they keep square corners and the cell's whole height.
void fill_block(Bitmap& cell, const Glyph& glyph, const Grid& grid) {
    const int full_width = grid.place(glyph_width - 1, 0).x + grid.pen();
    for (int x = 0; x < std::min(full_width, cell.width()); ++x) {
        for (int y = 0; y < cell.height(); ++y)
            cell.set(x, y, has_dot(glyph, x * glyph_width / full_width, 0));
    }
}

}  // namespace

Bitmap glyph_cell(char32_t code, int width, int height) {
    const std::optional<Glyph> known = glyph_for(code);
    const Glyph glyph = known.value_or(hollow_box);
    const Grid grid(width, height);
    Bitmap cell(width, height);
    if (known && code >= U'█' && code <= U'▏') {
        fill_block(cell, glyph, grid);
        return cell;
    }
    for (int row = 0; row < glyph_height; ++row) {
        for (int column = 0; column < glyph_width; ++column) {
            if (has_dot(glyph, column, row)) trace_from_dot(cell, glyph, grid, column, row);
        }
    }
    return cell;
}

}  // namespace panelgate
