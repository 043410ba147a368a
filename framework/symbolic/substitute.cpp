#include <algorithm>

#include "lotka/symbolic.hpp"
#include "lotka/term.hpp"
#include "symbolic/matrix.hpp"
#include "symbolic/node_map.hpp"
#include "symbolic/operations.hpp"

namespace lotka {

bool contains(const Graph& graph, std::span<const Expr> roots, Op op) {
  if (op <= Op::argument)
    return std::ranges::any_of(roots, [&](Expr root) { return graph.depends_on(root, op); });
  const std::vector<Expr> nodes = graph.reachable(roots);
  return std::any_of(nodes.begin(), nodes.end(), [&](Expr node) { return graph.op(node) == op; });
}

std::vector<Expr> substitute(const Graph& from, std::span<const Expr> roots, Graph& to,
                             const Replacement& replacement) {
  return map_nodes(from, roots, [&](Expr node, std::span<const Expr> operands) {
    if (const std::optional<Expr> replaced = replacement(node)) return *replaced;
    return rebuild(from, node, operands, to);
  });
}

std::vector<Expr> expand_products(Graph& graph, std::span<const Expr> roots) {
  return map_nodes(graph, roots, [&](Expr node, std::span<const Expr> operands) -> Expr {
    if (graph.op(node) != Op::row) return rebuild(graph, node, operands);
    const Expr product = operands[0];
    Term sum(graph, 0.0);
    for_each_in_row(*graph.matrix_of(product), graph.index(node), [&](std::size_t j, double a) {
      sum = sum + a * Term(graph, graph.operand(product, j));
    });
    return sum;
  });
}

}  // namespace lotka
