#include "symbolic/evaluate.hpp"

#include <array>
#include <stdexcept>

#include "symbolic/matrix.hpp"
#include "symbolic/operations.hpp"

namespace lotka {
namespace {

double leaf_value(std::span<const double> values, std::size_t index) {
  if (index >= values.size()) throw std::out_of_range("an expression has a leaf with no value");
  return values[index];
}

double value_of(const Graph& graph, Expr node, const Point& point, const NodeMap<double>& known) {
  const std::span<const Expr> operands = graph.operands(node);
  switch (graph.op(node)) {
    case Op::constant:
      return *graph.value(node);
    case Op::time:
      return point.time;
    case Op::state:
      return leaf_value(point.states, graph.index(node));
    case Op::parameter:
      return leaf_value(point.parameters, graph.index(node));
    case Op::argument:
      return leaf_value({}, graph.index(node));
    case Op::series:
      return graph.series_of(node)->at(known[operands[0]]);
    case Op::product:
      return 0;
    case Op::row: {
      const std::span<const Expr> vector = graph.operands(operands[0]);
      return row_times(*graph.matrix_of(operands[0]), graph.index(node),
                       [&](std::size_t column) { return known[vector[column]]; });
    }
    default: {
      std::array<double, 3> values{};
      for (std::size_t k = 0; k < operands.size(); ++k) values[k] = known[operands[k]];
      return operation(graph.op(node)).value(values[0], values[1], values[2]);
    }
  }
}

}  // namespace

NodeMap<double> evaluate_nodes(const Graph& graph, std::span<const Expr> roots,
                               const Point& point) {
  NodeMap<double> values(graph, roots);
  for (const Expr node : values.nodes()) values[node] = value_of(graph, node, point, values);
  return values;
}

std::vector<double> evaluate(const Graph& graph, std::span<const Expr> roots, const Point& point) {
  return evaluate_nodes(graph, roots, point).gather(roots);
}

double evaluate(const Graph& graph, Expr root, const Point& point) {
  if (const std::optional<double> constant = graph.value(root)) return *constant;
  return evaluate_nodes(graph, {&root, 1}, point)[root];
}

}  // namespace lotka
