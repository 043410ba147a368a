// Seeded random expressions, for property tests.
#pragma once

#include <random>
#include <span>
#include <vector>

#include "lotka/graph.hpp"

namespace lotka::test {

/// `count` nodes of `ops` over `t`, three states, two parameters and earlier nodes.
inline std::vector<Expr> random_expressions(Graph& graph, std::mt19937& random,
                                            std::span<const Op> ops, int count) {
  std::vector<Expr> nodes{graph.time(),       graph.state(0),     graph.state(1),
                          graph.state(2),     graph.parameter(0), graph.parameter(1),
                          graph.constant(2),  graph.constant(-3), graph.constant(0.5),
                          graph.constant(1.5)};
  for (int i = 0; i < count; ++i) {
    const Op op = ops[random() % ops.size()];
    std::vector<Expr> operands(arity_of(op));
    for (Expr& operand : operands) operand = nodes[random() % nodes.size()];
    nodes.push_back(graph.apply(op, operands));
  }
  return nodes;
}

inline std::vector<Op> ops_between(Op first, Op last) {
  std::vector<Op> ops;
  for (int op = static_cast<int>(first); op <= static_cast<int>(last); ++op) {
    ops.push_back(static_cast<Op>(op));
  }
  return ops;
}

}  // namespace lotka::test
