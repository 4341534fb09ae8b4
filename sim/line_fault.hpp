#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace panelgate::sim {

// A request is one write of the host, other than a lone CR. Noise is a few stray bytes ahead of a reply.
enum class LineFault { drop_request, drop_reply, garble_request, garble_reply, late_reply, noise };

std::optional<LineFault> line_fault_named(std::string_view name);
// In the order of the enumeration.
std::vector<std::string> line_fault_names();

}  // namespace panelgate::sim
