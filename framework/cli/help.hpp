// What the program says of itself, all made from the registry.
#pragma once

#include <string>
#include <vector>

#include "lotka/registry.hpp"

namespace lotka {

/// `script` is no command of the registry, since it belongs to the command line alone.
[[nodiscard]] const Command& script_command();
/// Those that can be used, with `script`.
[[nodiscard]] std::vector<const Command*> listed_commands(const Registry& registry);
/// "lotka fit MODEL [DATA.csv] [options]".
[[nodiscard]] std::string usage_of(const Command& command);
/// "-o, --output FILE".
[[nodiscard]] std::string usage_of(const OptionSpec& spec);

[[nodiscard]] std::string general_help(const Registry& registry);
[[nodiscard]] std::string command_help(const Registry& registry, const Command& command);

}  // namespace lotka
