#pragma once

#include "drivers/capabilities.hpp"
#include "drivers/layout/content.hpp"

namespace panelgate {

/// What stands under a message's text: its bar, then the labels of its choices.
struct Footer {
    std::vector<Shape> shapes;           ///< On a pixel display.
    int height = 0;                      ///< In pixels.
    std::optional<std::string> bar_row;  ///< On a character display.
};

Footer make_footer(const Content& content, const Capabilities& capabilities, Warnings& warnings);

}  // namespace panelgate
