#include "drivers/openings.hpp"

#include <cctype>

namespace panelgate {

std::optional<std::size_t> find_opening(ByteView bytes) {
    for (std::size_t at = 0; at + 2 < bytes.size(); ++at) {
        const int second = std::toupper(bytes[at + 1]);
        const int third = std::toupper(bytes[at + 2]);
        if (bytes[at] == '<' && second == 'M' && third == 'C') return at;
        if (bytes[at] == '@' && std::isxdigit(second) != 0 && std::isxdigit(third) != 0) return at;
    }
    return std::nullopt;
}

}  // namespace panelgate
