#pragma once

#include <array>

#include "sim/mtl/bitmap.hpp"

namespace panelgate::sim::mtl {

struct Font {
    int number;
    int width;
    int height;
    // The part of the cell, from its top left, that a character's strokes may cover.
    int ink_width;
    int ink_height;

    bool has(char character) const;
    // A whole cell. A character that the font lacks comes out as a block.
    Bitmap draw(char character) const;
};

inline constexpr std::array<Font, 5> fonts{{
    {1, 6, 8, 5, 7},
    {2, 10, 16, 8, 14},
    {3, 15, 24, 13, 21},
    {4, 19, 32, 15, 28},
    {5, 29, 48, 25, 42},
}};

}  // namespace panelgate::sim::mtl
