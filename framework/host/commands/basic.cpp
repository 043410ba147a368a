#include "host/commands/basic.hpp"

#include "host/commands/commands.hpp"

namespace lotka {

void add_basic_commands(Registry& registry) {
  registry.add(run_command());
  registry.add(show_command());
  registry.add(rates_command());
  registry.add(convert_command());
  registry.add(list_command());
  registry.add(model_text_writer());
}

}  // namespace lotka
