#include "host/commands/analysis.hpp"

#include "host/commands/commands.hpp"
#include "lotka/registry.hpp"

namespace lotka {

void add_analysis_commands(Registry& registry) { registry.add(sensitivity_command()); }

}  // namespace lotka
