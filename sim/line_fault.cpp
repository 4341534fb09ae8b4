#include "sim/line_fault.hpp"

#include <algorithm>

namespace panelgate::sim {

std::vector<std::string> line_fault_names() {
    return {"drop_request", "drop_reply", "garble_request", "garble_reply", "late_reply", "noise"};
}

std::optional<LineFault> line_fault_named(std::string_view name) {
    const auto names = line_fault_names();
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end()) return std::nullopt;
    return static_cast<LineFault>(found - names.begin());
}

}  // namespace panelgate::sim
