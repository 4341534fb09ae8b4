#include "api/groups.hpp"

namespace panelgate {
namespace {

void on_all(Gateway& gateway, const std::vector<std::string>& members, GroupReply reply,
            const std::function<void(DisplayControl&, Reply<ShowResult>)>& command) {
    struct Gathering {
        std::vector<MemberResult> results;
        std::size_t missing = 0;
        GroupReply reply;
    };
    const auto gathering = std::make_shared<Gathering>(
        Gathering{std::vector<MemberResult>(members.size()), members.size(), std::move(reply)});
    gateway.together([&] {
        for (std::size_t index = 0; index < members.size(); ++index) {
            gathering->results[index].display = members[index];
            const Reply<ShowResult> gather = [gathering, index](Outcome<ShowResult> outcome) {
                gathering->results[index].outcome = std::move(outcome);
                if (--gathering->missing == 0) gathering->reply(std::move(gathering->results));
            };
            try {
                command(gateway.display(members[index]), gather);
            } catch (const Problem& problem) {
                gather(problem);
            }
        }
    });
}

}  // namespace

void show_on_all(Gateway& gateway, const std::vector<std::string>& members, ShowCommand command,
                 GroupReply reply) {
    command.from_group = true;
    on_all(gateway, members, std::move(reply), [&](DisplayControl& display, Reply<ShowResult> gather) {
        display.show(command, std::move(gather));
    });
}

void clear_on_all(Gateway& gateway, const std::vector<std::string>& members, ClearCommand command,
                  GroupReply reply) {
    command.from_group = true;
    on_all(gateway, members, std::move(reply), [&](DisplayControl& display, Reply<ShowResult> gather) {
        display.clear(command, std::move(gather));
    });
}

int group_status(const std::vector<MemberResult>& results) {
    int status = 200;
    for (const MemberResult& result : results) {
        const auto* shown = std::get_if<ShowResult>(&result.outcome);
        status = std::max(status, shown != nullptr ? shown->http_status() : 207);
    }
    return status;
}

}  // namespace panelgate
