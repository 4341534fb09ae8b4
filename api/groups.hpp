#pragma once

#include "api/gateway.hpp"

namespace panelgate {

struct MemberResult {
    std::string display;
    Outcome<ShowResult> outcome;
};

using GroupReply = std::function<void(std::vector<MemberResult>)>;

/// Gives the command to every member, and replies once each has. One member's refusal does not stop the
/// others.
void show_on_all(Gateway& gateway, const std::vector<std::string>& members, ShowCommand command,
                 GroupReply reply);
void clear_on_all(Gateway& gateway, const std::vector<std::string>& members, ClearCommand command,
                  GroupReply reply);

/// 200 if all are 200, 207 if any is refused, else 202.
int group_status(const std::vector<MemberResult>& results);

}  // namespace panelgate
