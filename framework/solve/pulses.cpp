#include "solve/pulses.hpp"

#include <algorithm>
#include <vector>

#include "lotka/solver.hpp"
#include "lotka/symbolic.hpp"
#include "symbolic/operations.hpp"

namespace lotka {
namespace {

bool is_exponential(Op op) { return op == Op::exp || op == Op::expm1; }

bool has_flat_tail(const Graph& graph, Expr node) {
  const Op op = graph.op(node);
  if (op == Op::power) return graph.varies(graph.operand(node, 1));
  return graph.varies(node) &&
         (is_exponential(op) || op == Op::tanh || op == Op::cosh || op == Op::erf);
}

bool is_linear_in_states(const Graph& graph, Expr root) {
  return std::ranges::all_of(graph.reachable({&root, 1}), [&graph](Expr node) {
    const Op op = graph.op(node);
    const auto is_fixed = [&](std::size_t k) { return !graph.varies(graph.operand(node, k)); };
    if (op == Op::multiply) return is_fixed(0) || is_fixed(1);
    if (op == Op::divide) return is_fixed(1);
    return !graph.varies(node) || op == Op::state || op == Op::negate || is_sum(op);
  });
}

}  // namespace

bool may_hide_pulses(const Graph& graph, std::span<const Expr> roots) {
  if (contains(graph, roots, Op::time)) return true;
  std::vector<Expr> tails = graph.reachable(roots);
  std::erase_if(tails, [&](Expr node) { return !has_flat_tail(graph, node); });
  // One exponential of a straight line only rises or falls.
  const bool is_monotonic = tails.size() == 1 && is_exponential(graph.op(tails[0])) &&
                            is_linear_in_states(graph, graph.operand(tails[0], 0));
  return !tails.empty() && !is_monotonic;
}

bool may_hide_pulses(const Model& model) { return may_hide_pulses(model.graph, model.rates()); }

}  // namespace lotka
