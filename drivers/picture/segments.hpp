#pragma once

#include <bitset>
#include <string_view>

namespace panelgate {

/// The segments of a digit, in the order of their bits. They are the picture's own, not any unit's wiring.
///
///      aaaaaaa
///     f i j k b
///     f  ijk  b
///      ggg hhh
///     e  lmn  c
///     e l m n c
///      ddddddd
inline constexpr std::string_view segment_names = "abcdefghijklmn";

using Segments = std::bitset<segment_names.size()>;

/// Small letters are drawn as capitals. A character with no shape lights every segment.
Segments segments_for(char32_t code);

}  // namespace panelgate
