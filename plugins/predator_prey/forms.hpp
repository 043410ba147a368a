// The standard terms of population models, as functions for model text.
#pragma once

#include <vector>

#include "lotka/library.hpp"

namespace lotka::predator_prey {

/// The growth of a whole population N.
[[nodiscard]] std::vector<Function> growth_laws();
/// The prey N that one of P predators eats in a unit of time.
[[nodiscard]] std::vector<Function> functional_responses();
[[nodiscard]] std::vector<Function> forcings();

}  // namespace lotka::predator_prey
