#pragma once

#include <array>
#include <string_view>

// How clients spell the values of a message's enumerations, in the order of the enumerators.
namespace panelgate::words {

inline constexpr std::array<std::string_view, 3> align{"left", "center", "right"};
inline constexpr std::array<std::string_view, 4> overflow{"auto", "truncate", "scroll", "reject"};
inline constexpr std::array<std::string_view, 3> flash_background{"off", "on", "inverse"};
inline constexpr std::array<std::string_view, 4> ink{"normal", "or", "xor", "inverse"};

}  // namespace panelgate::words
