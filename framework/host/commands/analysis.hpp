// The commands of analysis, and what they share.
#pragma once

#include "lotka/command.hpp"

namespace lotka {

[[nodiscard]] Command sensitivity_command();

}  // namespace lotka
