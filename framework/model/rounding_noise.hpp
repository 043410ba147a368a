// How much of each rate is rounding.
#pragma once

#include <span>
#include <vector>

#include "lotka/graph.hpp"

namespace lotka {

/// For each root, the size that its rounding error is a few machine epsilons of: a running error
/// bound (Higham, Accuracy and Stability of Numerical Algorithms, section 3.3).
[[nodiscard]] std::vector<Expr> rounding_scales(Graph& graph, std::span<const Expr> roots);

/// The derivative of each rate by its own state, without the rows of matrix products. It is 0 for
/// rates so entangled that working it out would cost as much as a dense Jacobian.
[[nodiscard]] std::vector<Expr> own_slopes(Graph& graph, std::span<const Expr> rates);

}  // namespace lotka
