#pragma once

#include <string>

namespace panelgate::mtl {

/// One unit's configuration, as the driver needs it.
struct Options {
    int address = 0;
    int mode = 1;
    int keys = 6;
    bool answers = true;  ///< False in mode 0 with polling off: the return wire may not even exist.
    std::size_t max_set_bytes = 128;
    bool on_is_black = true;
    int timeout_warning_s = 0;
    bool menu_lock = false;
    std::u32string stored_characters;  ///< Kept in the unit's EEPROM, by slot.
};

}  // namespace panelgate::mtl
