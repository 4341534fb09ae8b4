#pragma once

#include <string>
#include <vector>

namespace panelgate {

/// Percent-decoded, but in no known character set yet.
using FormFields = std::vector<std::pair<std::string, std::string>>;

struct Target {
    std::vector<std::string> segments;
    FormFields query;
};

/// PLCs escape nothing, so a stray % or a raw byte stands for itself.
FormFields parse_form(std::string_view text);

/// Throws Problem if it is no request target.
Target parse_target(std::string_view text);

}  // namespace panelgate
