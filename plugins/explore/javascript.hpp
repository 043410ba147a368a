// Expressions as JavaScript.
#pragma once

#include <string>
#include <vector>

#include "lotka/graph.hpp"

namespace lotka::explore {

/// A constant of this value stands for the extinction threshold, which the page chooses.
inline constexpr double threshold_placeholder = 1.2345678901234e-123;

/// A `Formula` of web/types.js that gives the values of `roots`. It holds none of the user's text.
/// Throws Error for an operation that JavaScript lacks.
[[nodiscard]] std::string to_javascript(Graph graph, const std::vector<Expr>& roots);

}  // namespace lotka::explore
