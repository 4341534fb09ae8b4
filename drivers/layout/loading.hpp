#pragma once

#include "drivers/capabilities.hpp"
#include "drivers/layout/content.hpp"
#include "drivers/layout/layout.hpp"

namespace panelgate {

/// `content` with its `loading` written out as lines and a bar that suit the display.
Content spell_out_loading(Content content, const Loading& loading, const Capabilities& capabilities,
                          Warnings& warnings);

/// For a display that takes nothing but a loading state: `loading`, or three lines that spell one.
Layout lay_out_loading_only(const Content& content, const Capabilities& capabilities);

/// A state by its name or its number.
std::optional<int> parse_loading_state(std::string_view text);

}  // namespace panelgate
