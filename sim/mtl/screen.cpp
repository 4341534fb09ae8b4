#include "sim/mtl/screen.hpp"

#include "sim/text.hpp"

namespace panelgate::sim::mtl {
namespace {

constexpr int vertical_bar_width = 6;

Bitmap outline(int width, int height) {
    Bitmap image(width, height, true);
    image.fill({1, 1, width - 2, height - 2}, false);
    return image;
}

}  // namespace

void Screen::restore_defaults() {
    attributes = {};
    fill(whole_screen, false);
}

void Screen::home() {
    x_ = attributes.window.left;
    y_ = std::min(attributes.window.top + attributes.font->height, attributes.window.bottom()) - 1;
}

void Screen::move_cursor(int row_or_y, int x) {
    const auto& window = attributes.window;
    const int y = attributes.pixel_mode ? row_or_y : (row_or_y + 1) * row_height - 1;
    if (x >= window.width || y >= window.height)
        throw Rejected("the position is outside the screen or window");
    x_ = window.left + x;
    y_ = window.top + y;
}

void Screen::fill(const Rect& area, bool on) {
    active().fill(area, on);
    home();
}

Rect Screen::rows(int first, int last) const {
    const auto& window = attributes.window;
    const Rect area{window.left, window.top + first * row_height, window.width,
                    (last - first + 1) * row_height};
    if (last < first || !window.contains(area)) throw Rejected("the rows are outside the screen or window");
    return area;
}

void Screen::clear_line(int row) {
    clear_text_line(attributes.window.left, rows(row, row).bottom());
}

void Screen::clear_to_line_end() {
    clear_text_line(x_, y_ + 1);
}

void Screen::clear_text_line(int left, int baseline) {
    const int top = std::max(baseline - attributes.font->height, attributes.window.top);
    active().fill({left, top, attributes.window.right() - left, baseline - top}, false);
}

void Screen::new_line() {
    x_ = attributes.window.left;
    line_feed();
}

void Screen::line_feed() {
    y_ += attributes.font->height;
    const int overshoot = y_ + 1 - attributes.window.bottom();
    if (overshoot <= 0) return;
    active().scroll(attributes.window, 0, -overshoot);
    y_ -= overshoot;
}

void Screen::write_text(std::string_view text) {
    for (const char character : text) {
        const bool moves_cursor = !attributes.pixel_mode && (character == '\r' || character == '\n');
        if (!moves_cursor && !fonts.front().has(character)) throw Rejected("the text is not printable ASCII");
    }
    for (;;) {
        const auto end = text.find_first_of("\r\n");
        write_line(text.substr(0, end));
        if (end == std::string_view::npos) return;
        write_plain(text[end]);
        text.remove_prefix(end + 1);
    }
}

void Screen::write_plain(char character) {
    if (character == '\r') x_ = attributes.window.left;
    if (character == '\n' || (character == '\r' && line_feed_after_return)) line_feed();
    if (fonts.front().has(character)) write_run({&character, 1});
}

void Screen::write_line(std::string_view text) {
    if (text.empty()) return;
    const auto& window = attributes.window;
    const auto layout = attributes.layout;
    if ((layout == Layout::wrap || layout == Layout::wrap_words) && !attributes.pixel_mode) {
        write_wrapped(text);
        return;
    }
    const int spare = window.width - attributes.font->width * std::ssize(text);
    if (spare < 0) throw Rejected("text past the line's end");
    if (layout == Layout::left) x_ = window.left;
    if (layout == Layout::centre) x_ = window.left + spare / 2;
    if (layout == Layout::right) x_ = window.left + spare;
    write_run(text);
}

void Screen::write_wrapped(std::string_view text) {
    const auto& window = attributes.window;
    if (window.width < attributes.font->width) throw Rejected("the window is narrower than a character");
    for (;;) {
        const std::size_t room = (window.right() - x_) / attributes.font->width;
        if (text.size() <= room) break;
        std::size_t kept = room;
        std::size_t skipped = 0;
        if (attributes.layout == Layout::wrap_words) {
            if (const auto space = text.rfind(' ', room); space != std::string_view::npos) {
                kept = space;
                skipped = 1;
            } else if (x_ > window.left) {
                kept = 0;
            }
        }
        write_run(text.substr(0, kept));
        text.remove_prefix(kept + skipped);
        new_line();
    }
    write_run(text);
}

void Screen::write_run(std::string_view text) {
    const auto& font = *attributes.font;
    if (x_ + font.width * std::ssize(text) > attributes.window.right()) {
        throw Rejected("text past the line's end");
    }
    for (const char character : text) put(font.has(character) ? character : U'█', font.draw(character));
}

void Screen::write_soft(const Bitmap& cell) {
    const auto& font = *attributes.font;
    put(custom_glyph, cell.width() == 0 ? Bitmap(font.width, font.height) : cell);
}

void Screen::put(char32_t code, Bitmap cell) {
    const auto& font = *attributes.font;
    const auto area = area_at_cursor(font.width, font.height);
    const bool underlined = attributes.underline && font.number > 1;
    if (underlined) {
        const int thickness = font.height / 16;
        cell.fill({0, font.height - thickness, font.width, thickness}, true);
    }
    const bool inverse = attributes.pen.mode == WriteMode::inverse;
    active().write({code, &font, area.left, area.top, inverse, underlined}, cell, attributes.pen);
    x_ += font.width;
}

Rect Screen::area_at_cursor(int width, int height) const {
    const Rect area{x_, y_ + 1 - height, width, height};
    if (!attributes.window.contains(area)) throw Rejected("it would reach outside the screen or window");
    return area;
}

void Screen::draw_image(const Bitmap& image) {
    const auto area = area_at_cursor(image.width(), image.height());
    active().paint(image, area.left, area.top, attributes.pen);
}

// The sides go on one by one, so that the inside is left alone and no corner is toggled twice.
void Screen::draw_box(int width, int height, int thickness) {
    const auto box = area_at_cursor(width, height);
    const int side_height = height - 2 * thickness;
    if (side_height <= 0 || width <= 2 * thickness) {
        draw_image(Bitmap(width, height, true));
        return;
    }
    const Bitmap across(width, thickness, true);
    const Bitmap upright(thickness, side_height, true);
    active().paint(across, box.left, box.top, attributes.pen);
    active().paint(across, box.left, box.bottom() - thickness, attributes.pen);
    active().paint(upright, box.left, box.top + thickness, attributes.pen);
    active().paint(upright, box.right() - thickness, box.top + thickness, attributes.pen);
}

void Screen::draw_horizontal_bar(int length, int filled) {
    if (filled > length) throw Rejected("the bar is filled beyond its length");
    auto bar = outline(length, row_height);
    bar.fill({0, 0, filled, row_height}, true);
    draw_image(bar);
}

void Screen::draw_vertical_bar(int length, int filled) {
    if (filled > length) throw Rejected("the bar is filled beyond its length");
    auto bar = outline(vertical_bar_width, length);
    bar.fill({0, length - filled, vertical_bar_width, filled}, true);
    draw_image(bar);
}

}  // namespace panelgate::sim::mtl
