#pragma once

#include "sim/mtl/panel.hpp"
#include "sim/mtl/tokenizer.hpp"

namespace panelgate::sim::mtl {

// What the commands of one set leave for the unit to do around its reply.
struct Sequel {
    bool release = false;
    bool restart = false;
    bool upload = false;
    std::optional<DownloadTarget> download;
    Duration busy_for{};
};

// Returns false for a command that does not exist, and throws Rejected for one that cannot be carried out.
bool run_command(const Token& command, Panel& panel, Sequel& sequel);

}  // namespace panelgate::sim::mtl
