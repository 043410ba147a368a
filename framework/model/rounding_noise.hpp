// How much of each rate is rounding.
#pragma once

#include <span>
#include <vector>

#include "lotka/graph.hpp"

namespace lotka {

/// For each root, the size that its rounding error is a few machine epsilons of: a running error
/// bound (Higham, Accuracy and Stability of Numerical Algorithms, section 3.3).
[[nodiscard]] std::vector<Expr> rounding_scales(Graph& graph, std::span<const Expr> roots);

}  // namespace lotka
