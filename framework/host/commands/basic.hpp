// The commands that `add_basic_commands` adds.
#pragma once

#include "lotka/registry.hpp"

namespace lotka {

[[nodiscard]] Command run_command();
[[nodiscard]] Command show_command();
[[nodiscard]] Command rates_command();
[[nodiscard]] Command list_command();
[[nodiscard]] Command convert_command();
[[nodiscard]] ModelWriter model_text_writer();

}  // namespace lotka
