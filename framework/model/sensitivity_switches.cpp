#include "model/sensitivity_switches.hpp"

#include <algorithm>
#include <optional>

#include "lotka/term.hpp"
#include "symbolic/node_map.hpp"
#include "symbolic/operations.hpp"

namespace lotka {
namespace {

bool is_step(Op op) {
  return gives_truth(op) || op == Op::sign || op == Op::floor || op == Op::ceil;
}

}  // namespace

std::optional<Threshold> threshold_of(Graph& graph, Expr node) {
  const Op op = graph.op(node);
  if (is_comparison(op)) return Threshold{node, graph.operand(node, 0), graph.operand(node, 1)};
  if (op == Op::sign) return Threshold{node, graph.operand(node, 0), Expr{}};
  if (op != Op::floor && op != Op::ceil) return std::nullopt;
  const Term level(graph, graph.operand(node, 0));
  return Threshold{node, level, call(Op::floor, level + 0.5)};
}

std::vector<Expr> without_mod(Graph& graph, std::span<const Expr> roots) {
  return map_nodes(graph, roots, [&graph](Expr node, std::span<const Expr> operands) -> Expr {
    if (graph.op(node) != Op::mod) return rebuild(graph, node, operands);
    const Term a(graph, operands[0]);
    const Term b(graph, operands[1]);
    return a - b * call(Op::floor, a / b);
  });
}

std::vector<Threshold> thresholds_in(Graph& graph, std::span<const Expr> roots) {
  std::vector<Threshold> found;
  std::vector<bool> moves(graph.size());
  for (const Expr node : graph.reachable(roots)) {
    const Op op = graph.op(node);
    const auto operands = graph.operands(node).subspan(op == Op::select ? 1 : 0);
    const bool driven = std::ranges::any_of(operands, [&](Expr e) { return moves[e.id]; });
    moves[node.id] = op == Op::time || op == Op::state || (driven && !is_step(op));
    if (!driven) continue;
    if (const auto threshold = threshold_of(graph, node)) found.push_back(*threshold);
  }
  return found;
}

}  // namespace lotka
