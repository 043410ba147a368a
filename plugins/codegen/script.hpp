// A script that runs a model and prints the rows that `lotka run` would.
#pragma once

#include <string>

#include "dialect.hpp"
#include "lotka/command.hpp"

namespace lotka::codegen {

/// Throws Error for what the script could not do.
[[nodiscard]] std::string write_script(const Call& call, const Dialect& dialect);

}  // namespace lotka::codegen
