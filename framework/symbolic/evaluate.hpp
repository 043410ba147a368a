// The value of every node, for passes that need more than the roots'.
#pragma once

#include "lotka/symbolic.hpp"
#include "symbolic/node_map.hpp"

namespace lotka {

[[nodiscard]] NodeMap<double> evaluate_nodes(const Graph& graph, std::span<const Expr> roots,
                                             const Point& point);

}  // namespace lotka
