#include "sim/mtl/font.hpp"

#include <cstdint>
#include <string_view>

namespace panelgate::sim::mtl {
namespace {

constexpr int shape_width = 5;
constexpr int shape_height = 7;

// One byte a pixel row, from the top down. The larger fonts are these shapes, scaled.
// clang-format off
constexpr std::array<std::uint64_t, 95> shapes{
    0x00000000000000, 0x04040404040004, 0x0A0A0A00000000, 0x0A0A1F0A1F0A0A,  // space ! " #
    0x040F140E051E04, 0x19190204081313, 0x0814140815120D, 0x04040400000000,  // $ % & '
    0x02040808080402, 0x08040202020408, 0x00150E1F0E1500, 0x0004041F040400,  // ( ) * +
    0x00000000060408, 0x0000001F000000, 0x00000000000C0C, 0x01020204080810,  // , - . /
    0x0E11131519110E, 0x040C140404041F, 0x0E11010608101F, 0x0E11010601110E,  // 0 1 2 3
    0x02060A121F0202, 0x1F101E0101110E, 0x0E10101E11110E, 0x1F010202040404,  // 4 5 6 7
    0x0E11110E11110E, 0x0E11110F01010E, 0x00000400000400, 0x00000400000408,  // 8 9 : ;
    0x00020408040200, 0x00001F001F0000, 0x00080402040800, 0x0E110106040004,  // < = > ?
    0x0E11171517100F, 0x040A11111F1111, 0x1E11111E11111E, 0x0F10101010100F,  // @ A B C
    0x1E11111111111E, 0x1F10101E10101F, 0x1F10101E101010, 0x0F10101311110F,  // D E F G
    0x1111111F111111, 0x1F04040404041F, 0x0101010101110E, 0x11121418141211,  // H I J K
    0x1010101010101F, 0x111B1515111111, 0x11191915131311, 0x0E11111111110E,  // L M N O
    0x1E11111E101010, 0x0E11111115120D, 0x1E11111E121111, 0x0E11100E01110E,  // P Q R S
    0x1F040404040404, 0x1111111111110E, 0x1111110A0A0404, 0x11111115151B11,  // T U V W
    0x11110A040A1111, 0x11110A04040404, 0x1F01020408101F, 0x0E08080808080E,  // X Y Z [
    0x10080804020201, 0x0E02020202020E, 0x040A1100000000, 0x0000000000001F,  // backslash ] ^ _
    0x08040000000000, 0x00000E010F110F, 0x10101E1111111E, 0x00000F1010100F,  // ` a b c
    0x01010F1111110F, 0x00000E111F100F, 0x07081E08080808, 0x000F11110F011E,  // d e f g
    0x10101E11111111, 0x04000C0404040E, 0x0200060202021C, 0x101011121C1211,  // h i j k
    0x0C040404040403, 0x00001E15151515, 0x00001E11111111, 0x00000E1111110E,  // l m n o
    0x001E11111E1010, 0x000F11110F0101, 0x00001718101010, 0x00000F100E011E,  // p q r s
    0x08081E08080807, 0x0000111111110F, 0x000011110A0A04, 0x0000111515150A,  // t u v w
    0x0000110A040A11, 0x001111110F011E, 0x00001F0204081F, 0x03040418040403,  // x y z {
    0x04040404040404, 0x18040403040418, 0x00000815020000,  // | } ~
};
// clang-format on

}  // namespace

bool Font::has(char character) const {
    constexpr std::string_view in_font_5 = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ ,.+-";
    if (number == 5) return in_font_5.find(character) != std::string_view::npos;
    return character >= ' ' && character <= '~';
}

Bitmap Font::draw(char character) const {
    const auto shape = has(character) ? shapes.at(character - ' ') : ~std::uint64_t{0};
    Bitmap cell(width, height);
    for (int y = 0; y < ink_height; ++y) {
        const auto row = shape >> (8 * (shape_height - 1 - y * shape_height / ink_height));
        for (int x = 0; x < ink_width; ++x) {
            // Sampling at the pixel's centre keeps symmetric letters symmetric.
            const int column = (2 * x + 1) * shape_width / (2 * ink_width);
            cell.set(x, y, ((row >> (shape_width - 1 - column)) & 1U) != 0);
        }
    }
    return cell;
}

}  // namespace panelgate::sim::mtl
