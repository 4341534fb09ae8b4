#include "drivers/picture/preview.hpp"

#include "drivers/picture/looks.hpp"
#include "drivers/picture/raster.hpp"

namespace panelgate {
namespace {

constexpr int full_backlight = 100;

Canvas draw(const Screen& screen, const Capabilities& capabilities) {
    const int backlight = screen.backlight_percent.value_or(full_backlight);
    switch (capabilities.look) {
        case Look::pixel_lcd: return draw_pixel_lcd(rasterize(screen, capabilities), backlight);
        case Look::segment_led: return draw_segment_led(screen.rows, capabilities.font(1));
        case Look::character_lcd: break;
    }
    return draw_character_lcd(screen.rows, capabilities.font(1), backlight);
}

}  // namespace

Bytes preview_png(const Screen& screen, const Capabilities& capabilities) {
    return draw(screen, capabilities).to_png();
}

Bytes preview_png(const Bitmap& lcd_pixels) {
    return draw_pixel_lcd(lcd_pixels, full_backlight).to_png();
}

}  // namespace panelgate
