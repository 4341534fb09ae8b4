#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <set>
#include <string>

#include "drivers/picture/glyphs.hpp"
#include "drivers/picture/image.hpp"
#include "drivers/picture/preview.hpp"
#include "drivers/picture/raster.hpp"
#include "drivers/picture/segments.hpp"

namespace panelgate {
namespace {

using Kind = Shape::Kind;

std::u32string characters(char32_t first, char32_t last) {
    std::u32string all(last - first + 1, U' ');
    std::iota(all.begin(), all.end(), first);
    return all;
}

Row row_of(std::u32string_view text) {
    Row row;
    for (const char32_t code : text) row.push_back({code});
    return row;
}

/// "#. .#" for two rows of two.
std::string art(const Bitmap& bitmap, Rect area) {
    std::string text;
    for (int y = area.y; y <= area.bottom(); ++y) {
        if (y != area.y) text += ' ';
        for (int x = area.x; x <= area.right(); ++x) text += bitmap.at(x, y) ? '#' : '.';
    }
    return text;
}

std::string art(const Bitmap& bitmap) {
    return art(bitmap, {0, 0, bitmap.width(), bitmap.height()});
}

Capabilities pixel_lcd(int width = 120, int height = 64) {
    return {.look = Look::pixel_lcd,
            .fonts = {{1, 20, 8, 6, 8},
                      {2, 12, 4, 10, 16},
                      {3, 8, 2, 15, 24},
                      {4, 6, 2, 19, 32},
                      {5, 4, 1, 29, 48}},
            .pixel_width = width,
            .pixel_height = height};
}

Capabilities character_lcd() {
    return {.look = Look::character_lcd, .fonts = {{1, 20, 4}}};
}

Capabilities segment_led() {
    return {.look = Look::segment_led, .fonts = {{1, 6, 3}}};
}

std::string drawn(int width, int height, const std::vector<Shape>& shapes, bool on_filled_screen = false) {
    return art(rasterize({.inverse = on_filled_screen, .shapes = shapes}, pixel_lcd(width, height)));
}

TEST(Glyphs, EachCharacterOfAnAlphabetHasItsOwn) {
    for (const std::u32string& alphabet :
         {characters(U' ', U'~') + U"°±µΩ²³€£¥÷×←→↑↓≤≥Δ✓·äöüñÄÖÜß█▏▍▋▉", characters(U'А', U'я') + U"Ёё "}) {
        std::set<std::optional<Glyph>> seen{std::nullopt};
        for (const char32_t code : alphabet) EXPECT_TRUE(seen.insert(glyph_for(code)).second) << int(code);
    }
}

TEST(Glyphs, BarsFillColumnsFromTheLeft) {
    for (const auto& [code, columns] :
         {std::pair{U'▏', 0x10}, {U'▍', 0x18}, {U'▋', 0x1C}, {U'▉', 0x1E}, {U'█', 0x1F}}) {
        Glyph expected;
        expected.fill(columns);
        EXPECT_EQ(glyph_for(code), expected);
    }
}

TEST(Glyphs, TheSmallestCellIsTheGlyphItself) {
    for (const char32_t code : characters(U' ', U'~') + characters(U'А', U'я') + U"▏▍▋▉█") {
        const Bitmap cell = glyph_cell(code, 6, 8);
        Glyph dots{};
        for (int i = 0; i < 40; ++i) dots[i / 5] |= cell.at(i % 5, i / 5) ? 0x10 >> i % 5 : 0;
        EXPECT_EQ(glyph_for(code), dots) << int(code);
    }
}

TEST(Glyphs, AnUnknownCharacterIsAHollowBox) {
    EXPECT_EQ(glyph_for(U'語'), std::nullopt);
    EXPECT_EQ(art(glyph_cell(U'語', 6, 8)), "#####. #...#. #...#. #...#. #...#. #...#. #####. ......");
}

TEST(Glyphs, EverySizeHasEvenStrokesAndKeepsItsSpacing) {
    for (const Font& font : pixel_lcd().fonts) {
        const auto ink = [&](char32_t code, Rect line) {
            return std::ranges::count(art(glyph_cell(code, font.width, font.height), line), '#');
        };
        const auto pen = ink(U'-', {font.width / 2, 0, 1, font.height});
        EXPECT_GT(pen, 0);
        EXPECT_EQ(ink(U'Ш', {0, font.height / 2, font.width, 1}), 3 * pen) << font.number;
        EXPECT_EQ(ink(U'E', {font.width / 2, 0, 1, font.height}), 3 * pen) << font.number;
        for (const char32_t code : std::u32string_view(U"W_█")) {
            EXPECT_EQ(ink(code, {font.width - 1, 0, 1, font.height}), 0) << font.number;
        }
    }
}

TEST(Rasterize, PutsCellsOnTheGridOfTheFont) {
    const Bitmap pixels = rasterize({.rows = {row_of(U"  "), row_of(U" g")}, .font = 3}, pixel_lcd());
    const std::string cell = art(glyph_cell(U'g', 15, 24));
    EXPECT_EQ(art(pixels, {15, 24, 15, 24}), cell);
    EXPECT_EQ(std::ranges::count(art(pixels), '#'), std::ranges::count(cell, '#'));
}

TEST(Rasterize, UnderlinesFromTheFirstCharacterToTheLast) {
    Screen screen{.rows = {row_of(U" A B "), row_of(U"     ")}, .underline = true};
    EXPECT_EQ(art(rasterize(screen, pixel_lcd()), {0, 7, 30, 1}), "......##################......");
    EXPECT_EQ(art(rasterize(screen, pixel_lcd()), {0, 15, 30, 1}), std::string(30, '.'));
    screen.inverse = true;
    EXPECT_EQ(art(rasterize(screen, pixel_lcd()), {0, 7, 30, 1}), "######..................######");
}

TEST(Rasterize, MixesEachInkWithWhatIsUnderIt) {
    Bitmap image(4, 1);
    image.set(0, 0, true);
    image.set(2, 0, true);
    const auto over_half = [&](Ink ink) {
        return drawn(4, 1,
                     {{.area = {0, 0, 2, 1}},
                      {.kind = Kind::image, .area = {0, 0, 4, 1}, .ink = ink, .bitmap = image}});
    };
    EXPECT_EQ(over_half(Ink::normal), "#.#.");
    EXPECT_EQ(over_half(Ink::overlay), "###.");
    EXPECT_EQ(over_half(Ink::toggle), ".##.");
    EXPECT_EQ(over_half(Ink::inverse), ".#.#");
}

TEST(Rasterize, InksEachPixelOfABoxOrBarOnce) {
    Shape box{.kind = Kind::box, .area = {0, 0, 5, 3}, .ink = Ink::toggle};
    EXPECT_EQ(drawn(5, 3, {box}), "##### #...# #####");
    box.thickness = 2;
    EXPECT_EQ(drawn(5, 3, {box}), "##### ##### #####");
    Shape bar{.kind = Kind::bar, .area = {0, 0, 5, 4}, .ink = Ink::toggle, .level = 2};
    EXPECT_EQ(drawn(5, 4, {bar}), "##### ##..# ##..# #####");
    bar.vertical = true;
    EXPECT_EQ(drawn(5, 4, {bar}), "##### #...# ##### #####");
}

TEST(Rasterize, LeavesTheInsideOfABoxAlone) {
    EXPECT_EQ(drawn(3, 3, {{.kind = Kind::box, .area = {0, 0, 3, 3}}}, true), "### ### ###");
}

TEST(Rasterize, EndsATrendAtTheRightOfItsClearedArea) {
    Shape trend{.kind = Kind::trend, .area = {0, 0, 3, 3}, .ink = Ink::inverse, .strokes = {{0, 1}, {1, 2}}};
    EXPECT_EQ(drawn(4, 3, {trend}, true), "..## ..## .#.#");
    trend.area = {2, 0, 1, 3};
    EXPECT_EQ(drawn(4, 3, {trend}), "..#. ..#. ....");
}

TEST(Rasterize, ClearsAWindowButNotTextThatOverlays) {
    Shape shape{.kind = Kind::window,
                .area = {0, 0, 7, 2},
                .ink = Ink::overlay,
                .flash = true,
                .rows = {row_of(U"T")}};
    EXPECT_EQ(drawn(8, 2, {shape}, true), "#####..# ..#....#");
    shape.ink = Ink::inverse;
    EXPECT_EQ(drawn(8, 2, {shape}), ".....##. ##.####.");
    shape.kind = Kind::text;
    EXPECT_EQ(drawn(8, 2, {shape}), ".....##. ##.####.");
    shape.ink = Ink::overlay;
    EXPECT_EQ(drawn(8, 2, {shape}, true), "######## ########");
}

TEST(Segments, TellTheCharactersOfAnAlphabetApart) {
    for (const std::u32string& alphabet :
         {characters(U'0', U'9') + characters(U'A', U'Z') + U" °-+/%語", characters(U'А', U'Я') + U"Ё語"}) {
        std::set<unsigned long> seen;
        for (const char32_t code : alphabet)
            EXPECT_TRUE(seen.insert(segments_for(code).to_ulong()).second) << int(code);
    }
    EXPECT_EQ(segments_for(U'z'), segments_for(U'Z'));
    EXPECT_EQ(segments_for(U'я'), segments_for(U'Я'));
    EXPECT_EQ(segments_for(U'ё'), segments_for(U'Ё'));
}

TEST(Preview, IsAPictureOfTheTextInEveryLook) {
    for (const Capabilities& display : {pixel_lcd(), character_lcd(), segment_led()}) {
        const GreyImage image = decode_image(preview_png({.rows = {row_of(U"A")}}, display));
        EXPECT_GE(image.width, 500);
        EXPECT_LE(image.width, 700);
        EXPECT_NE(image.levels, decode_image(preview_png({.rows = {row_of(U"B")}}, display)).levels);
    }
}

TEST(Preview, ShowsAnUploadLikeTheScreenItCameFrom) {
    const Screen screen{.rows = {row_of(U"Hello")}, .font = 2};
    EXPECT_EQ(preview_png(rasterize(screen, pixel_lcd())), preview_png(screen, pixel_lcd()));
}

TEST(Preview, ShowsTheStartOfALongRowAndItsDots) {
    Screen screen{.rows = {row_of(U"123456")}};
    const Bytes plain = preview_png(screen, segment_led());
    EXPECT_EQ(preview_png({.rows = {row_of(U"123456789")}}, segment_led()), plain);
    screen.rows[0][5].dot = true;
    EXPECT_NE(preview_png(screen, segment_led()), plain);
}

TEST(Preview, DimsWithTheBacklightAndStaysReadable) {
    for (const Capabilities& display : {pixel_lcd(), character_lcd()}) {
        const auto first_dot = [&](std::u32string_view text, int percent) {
            const GreyImage image =
                decode_image(preview_png({.rows = {row_of(text)}, .backlight_percent = percent}, display));
            return int{image.levels[40 * image.width + 40]};
        };
        EXPECT_LT(first_dot(U" ", 0), first_dot(U" ", 50));
        EXPECT_LT(first_dot(U" ", 50), first_dot(U" ", 100));
        EXPECT_GT(std::abs(first_dot(U"█", 0) - first_dot(U" ", 0)), 80);
    }
}

}  // namespace
}  // namespace panelgate
