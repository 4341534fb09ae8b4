#include "drivers/picture/canvas.hpp"

#include <fmt/core.h>
#include <png.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace panelgate {

Colour blend(Colour from, Colour to, double amount) {
    const auto mix = [&](std::uint8_t a, std::uint8_t b) {
        return static_cast<std::uint8_t>(std::lround(a + (b - a) * amount));
    };
    return {mix(from.red, to.red), mix(from.green, to.green), mix(from.blue, to.blue),
            mix(from.alpha, to.alpha)};
}

Canvas::Canvas(int width, int height)
    : width_(width),
      height_(height),
      palette_{Colour{.alpha = 0}},
      pixels_(static_cast<std::size_t>(width) * height) {}

Canvas::Paint Canvas::add_paint(Colour colour) {
    if (palette_.size() == 256) throw std::length_error("the picture has too many colours");
    palette_.push_back(colour);
    return static_cast<Paint>(palette_.size() - 1);
}

void Canvas::fill(Rect area, Paint paint) {
    for (int y = area.y; y <= area.bottom(); ++y) std::fill_n(&at(area.x, y), area.width, paint);
}

void Canvas::fill_rounded(Rect area, int radius, Colour colour, Colour behind) {
    constexpr int shades = 8;
    const Paint solid = add_paint(colour);
    for (int i = 1; i < shades; ++i) add_paint(blend(colour, behind, static_cast<double>(i) / shades));

    fill({area.x, area.y + radius, area.width, area.height - 2 * radius}, solid);
    for (int y = 0; y < radius; ++y) {
        for (const int row : {area.y + y, area.bottom() - y}) {
            fill({area.x + radius, row, area.width - 2 * radius, 1}, solid);
            for (int x = 0; x < radius; ++x) {
                const double outside = std::hypot(radius - x - 0.5, radius - y - 0.5) - radius + 0.5;
                const long shade = std::lround(std::max(outside, 0.0) * shades);
                if (shade < shades) at(area.x + x, row) = at(area.right() - x, row) = solid + shade;
            }
        }
    }
}

Bytes Canvas::to_png() const {
    static_assert(sizeof(Colour) == 4, "libpng reads the palette as RGBA bytes");
    png_image image{.version = PNG_IMAGE_VERSION,
                    .width = static_cast<png_uint_32>(width_),
                    .height = static_cast<png_uint_32>(height_),
                    .format = PNG_FORMAT_RGBA_COLORMAP,
                    .flags = PNG_IMAGE_FLAG_FAST,
                    .colormap_entries = static_cast<png_uint_32>(palette_.size())};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    Bytes file(size);
    if (png_image_write_to_memory(&image, file.data(), &size, 0, pixels_.data(), 0, palette_.data()) == 0) {
        throw std::runtime_error(fmt::format("cannot write a PNG: {}", image.message));
    }
    file.resize(size);
    file.shrink_to_fit();
    return file;
}

Canvas canvas_in_bezel(int width, int height, Colour glass) {
    struct Layer {
        int inset;
        int radius;
        Colour colour;
    };
    constexpr Colour rim{92, 97, 105};
    constexpr Colour housing{44, 47, 53};
    constexpr Colour recess{14, 15, 17};

    width += 2 * bezel_inset;
    height += 2 * bezel_inset;
    Canvas canvas(width, height);
    Colour behind{rim.red, rim.green, rim.blue, 0};
    for (const auto& [inset, radius, colour] :
         {Layer{0, 20, rim}, Layer{2, 18, housing}, Layer{21, 11, recess}, Layer{25, 7, glass}}) {
        canvas.fill_rounded({inset, inset, width - 2 * inset, height - 2 * inset}, radius, colour, behind);
        behind = colour;
    }
    return canvas;
}

}  // namespace panelgate
