#pragma once

#include "api/commands.hpp"
#include "api/decode/fields.hpp"

namespace panelgate {

inline constexpr std::array<std::string_view, 20> show_fields{
    "text",      "lines",     "row",  "id",      "priority",         "ttl_s",
    "align",     "overflow",  "size", "flash",   "flash_background", "inverse",
    "underline", "choices",   "draw", "loading", "bar_percent",      "volatile",
    "wait_ms",   "request_id"};

Message read_message(Fields& fields);
std::string read_message_id(const Fields& fields);

}  // namespace panelgate
