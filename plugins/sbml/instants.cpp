#include "instants.hpp"

#include <array>
#include <functional>
#include <optional>

#include "lotka/symbolic.hpp"
#include "lotka/term.hpp"

namespace lotka::sbml {
namespace {

/// Takes a moment, and whether the comparison is true after it or up to it.
using Rewrite = std::function<std::optional<Expr>(Term time, Term moment, bool after)>;

/// Rewrites the comparisons of the time that change only once their moment has passed.
Expr rewrite_late_comparisons(Graph& graph, Expr condition, const Rewrite& rewrite) {
  const Term time(graph, graph.time());
  return substitute(graph, std::array{condition}, graph, [&](Expr node) -> std::optional<Expr> {
    const Op op = graph.op(node);
    if (op < Op::less || op > Op::greater_equal) return std::nullopt;
    const Expr left = graph.operand(node, 0);
    const Expr right = graph.operand(node, 1);
    if (left == Expr(time) && (op == Op::greater || op == Op::less_equal)) {
      return rewrite(time, {graph, right}, op == Op::greater);
    }
    if (right == Expr(time) && (op == Op::less || op == Op::greater_equal)) {
      return rewrite(time, {graph, left}, op == Op::less);
    }
    return std::nullopt;
  })[0];
}

}  // namespace

Expr condition_from_trigger(Graph& graph, Expr trigger) {
  if (graph.op(trigger) == Op::time) trigger = graph.apply(Op::greater, trigger, Expr{});
  return rewrite_late_comparisons(graph, trigger, [&](Term time, Term moment, bool after) {
    const Term later =
        Expr(moment) == Expr{} ? Term(graph, 1e-300) : moment + 1e-14 * call(Op::abs, moment);
    return std::optional<Expr>(call(after ? Op::greater_equal : Op::less, time, later));
  });
}

Expr trigger_from_condition(Graph& graph, Expr condition, double start) {
  return rewrite_late_comparisons(graph, condition,
                                  [&](Term time, Term moment, bool after) -> std::optional<Expr> {
                                    if (graph.value(moment) == start) return std::nullopt;
                                    return call(after ? Op::greater_equal : Op::less, time, moment);
                                  });
}

}  // namespace lotka::sbml
