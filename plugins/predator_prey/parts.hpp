// What the plugin registers, besides the functions of forms.hpp.
#pragma once

#include <span>

#include "lotka/registry.hpp"

namespace lotka::predator_prey {

[[nodiscard]] RunOption extinction_option();
[[nodiscard]] Method poisson_method();
[[nodiscard]] Command calculator_command();

/// `lotka_volterra(prey, predator, alpha, beta, delta, gamma, t_start, t_end, timesteps, method)`
[[nodiscard]] Value lotka_volterra(const Registry& registry, std::span<const Value> arguments,
                                   Reporter& reporter);
/// `build { growth = …, response = …, mortality = …, set = …, title = …, save = … }`
[[nodiscard]] Value build(const Registry& registry, std::span<const Value> arguments,
                          Reporter& reporter);

}  // namespace lotka::predator_prey
