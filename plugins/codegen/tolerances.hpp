// How accurately an exported script follows small values.
#pragma once

#include <string_view>
#include <vector>

#include "lotka/command.hpp"

namespace lotka::codegen {

/// For each state. A population has no floor to its accuracy but that of a double, and other states
/// have one far below their start values. Throws Error for a population that recovers from below
/// that floor, which `language` would lose.
[[nodiscard]] std::vector<double> absolute_tolerances(const Call& call, std::string_view language);

}  // namespace lotka::codegen
