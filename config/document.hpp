#pragma once

#include <optional>
#include <string>
#include <vector>

namespace panelgate {

/// A fault in a configuration file, or a warning about it.
struct Finding {
    int line = 0;  ///< From 1; 0 for the file as a whole.
    std::string cause;
    std::string fix;
    bool fatal = true;
};

using Findings = std::vector<Finding>;

/// A YAML value with the line that it stands on.
struct Node {
    enum class Kind { empty, scalar, list, map };

    Kind kind = Kind::empty;
    int line = 0;
    std::string key;  ///< Within its map.
    std::string text;
    std::vector<Node> children;
};

inline constexpr std::size_t largest_config_file = 4 << 20;

/// Parses a file as any editor saves it: UTF-8 or UTF-16, with or without a mark, with any line ending.
std::optional<Node> parse_document(std::string_view bytes, Findings& findings);

}  // namespace panelgate
