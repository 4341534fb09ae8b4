#pragma once

#include "drivers/bitmap.hpp"
#include "drivers/capabilities.hpp"
#include "drivers/screen.hpp"

namespace panelgate {

/// The pixels of a pixel display that shows this screen, with whatever flashes in its visible phase.
Bitmap rasterize(const Screen& screen, const Capabilities& capabilities);

}  // namespace panelgate
