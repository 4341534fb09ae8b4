#pragma once

#include "sim/mtl/bitmap.hpp"
#include "sim/types.hpp"

namespace panelgate::sim::mtl {

inline constexpr std::size_t screen_bmp_bytes = 1086;
inline constexpr std::size_t max_bmp_bytes = 2048;  // a full screen under the longest kind of header

// The length that a file's first bytes announce, if they are those of a BMP that the unit has room for.
std::optional<std::size_t> announced_bmp_size(const Bytes& start);
// The darker of the two colours is a pixel that is on. Throws Rejected.
Bitmap decode_bmp(const Bytes& file);
Bytes encode_bmp(const Bitmap& image);

}  // namespace panelgate::sim::mtl
