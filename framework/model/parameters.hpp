// Parameters that are computed from others.
#pragma once

#include <cstddef>
#include <vector>

#include "lotka/model.hpp"

namespace lotka {

/// The parameters that are no plain numbers, each after those that it uses.
/// Throws Error if they are defined in a circle.
[[nodiscard]] std::vector<std::size_t> computed_parameters(const Model& model);

}  // namespace lotka
