// Expressions in which a long step could miss a smooth pulse.
#pragma once

#include <span>

#include "lotka/graph.hpp"

namespace lotka {

/// Unless the user gives `max_step`, a run of such expressions takes at least so many steps.
inline constexpr double steps_against_pulses = 100;

/// Whether `roots` depend on `t`, or have tails so flat that no error estimate sees what follows
/// them, as exp(-x^2) and tanh(x) - tanh(x - 1) have.
[[nodiscard]] bool may_hide_pulses(const Graph& graph, std::span<const Expr> roots);

}  // namespace lotka
