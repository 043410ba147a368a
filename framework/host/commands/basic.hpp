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

/// The model with the call's settings in place of its own values, and the call's options as its
/// `run` line. Throws Error for a bad setting.
[[nodiscard]] Model model_as_called(const Call& call);

}  // namespace lotka
