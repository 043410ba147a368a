// The stages of a traced step: the same expressions at another time and state.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lotka/symbolic.hpp"

namespace lotka {

/// `roots` with `time` for `t` and `state[i]` for each state.
template <class States>
[[nodiscard]] std::vector<Expr> at_point(Graph& graph, std::span<const Expr> roots, Expr time,
                                         const States& state) {
  return substitute(graph, roots, graph, [&](Expr node) -> std::optional<Expr> {
    if (graph.op(node) == Op::state) return state[graph.index(node)];
    if (graph.op(node) == Op::time) return time;
    return std::nullopt;
  });
}

}  // namespace lotka
