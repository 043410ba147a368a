// Who eats whom in a model.
#pragma once

#include <string>

#include "lotka/command.hpp"

namespace lotka::predator_prey {

/// Names of states.
struct Species {
  std::string prey;
  std::string predator;
};

/// By the options `prey` and `predator`, by those names, or by the signs of the interaction.
/// Throws Error if none of these tells.
[[nodiscard]] Species find_species(const Call& call);

}  // namespace lotka::predator_prey
