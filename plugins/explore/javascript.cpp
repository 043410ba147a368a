#include "javascript.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "lotka/error.hpp"
#include "lotka/symbolic.hpp"
#include "lotka/text.hpp"

namespace lotka::explore {
namespace {

std::string literal(double value) {
  if (value == threshold_placeholder) return "threshold";
  if (std::isnan(value)) return "NaN";
  const std::string size = std::isinf(value) ? "Infinity" : format_number(std::abs(value));
  return std::signbit(value) ? "(-" + size + ")" : size;
}

std::string name_in_script(const Graph& graph, Expr node) {
  switch (graph.op(node)) {
    case Op::constant:
      return literal(*graph.value(node));
    case Op::time:
      return "t";
    case Op::state:
      return fmt::format("x[{}]", graph.index(node));
    case Op::parameter:
      return fmt::format("p[{}]", graph.index(node));
    default:
      return fmt::format("v{}", node.id);
  }
}

std::string pattern_of(Op op) {
  static const std::map<Op, const char*> patterns{
      {Op::add, "{0} + {1}"},
      {Op::subtract, "{0} - {1}"},
      {Op::multiply, "{0} * {1}"},
      {Op::divide, "{0} / {1}"},
      {Op::negate, "-{0}"},
      {Op::power, "{0} === 1 ? 1 : {0} ** {1}"},
      {Op::fma, "{0} * {1} + {2}"},
      {Op::absorbing_multiply, "{0} === 0 || {1} === 0 ? 0 : {0} * {1}"},
      {Op::log, "Math.log({0})"},
      {Op::mod, "{0} - {1} * Math.floor({0} / {1})"},
      {Op::less, "+({0} < {1})"},
      {Op::less_equal, "+({0} <= {1})"},
      {Op::greater, "+({0} > {1})"},
      {Op::greater_equal, "+({0} >= {1})"},
      {Op::equal, "+({0} === {1})"},
      {Op::not_equal, "+({0} !== {1})"},
      {Op::logical_and, "+({0} !== 0 && {1} !== 0)"},
      {Op::logical_or, "+({0} !== 0 || {1} !== 0)"},
      {Op::logical_not, "+({0} === 0)"},
      {Op::select, "{0} !== 0 ? {1} : {2}"}};
  if (const auto found = patterns.find(op); found != patterns.end()) return found->second;
  if (op == Op::series) throw Error("it reads a measured series");
  if (op == Op::erf || op == Op::factorial || op == Op::digamma) {
    throw Error(fmt::format("it calls '{}'", name_of(op)));
  }
  return fmt::format("Math.{}({})", name_of(op), arity_of(op) == 1 ? "{0}" : "{0}, {1}");
}

}  // namespace

std::string to_javascript(Graph graph, const std::vector<Expr>& roots) {
  const std::vector<Expr> results = expand_products(graph, roots);
  std::string script = "(t, x, p, threshold) => {\n";
  for (const Expr node : graph.reachable(results)) {
    std::vector<std::string> operands;
    for (const Expr operand : graph.operands(node)) {
      operands.push_back(name_in_script(graph, operand));
    }
    if (operands.empty()) continue;
    operands.resize(3);
    script += fmt::format("  const v{} = {};\n", node.id,
                          fmt::format(fmt::runtime(pattern_of(graph.op(node))), operands[0],
                                      operands[1], operands[2]));
  }
  std::string list;
  for (const Expr result : results) {
    list += (list.empty() ? "" : ", ") + name_in_script(graph, result);
  }
  return script + "  return [" + list + "];\n}";
}

}  // namespace lotka::explore
