// Running a script in an interpreter of our own.
#pragma once

#include <string>
#include <vector>

#include "lotka/registry.hpp"

namespace lotka::lua {

/// `words` are the script's path and its arguments. Tells any error, and gives the exit status.
[[nodiscard]] int run_script(Registry& registry, const std::vector<std::string>& words);

}  // namespace lotka::lua
