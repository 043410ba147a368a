#include "formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numbers>

#include "lotka/error.hpp"
#include "lotka/symbolic.hpp"
#include "lotka/text.hpp"

namespace lotka::xlsx {
namespace {

std::string number(double value) {
  if (std::isnan(value)) return "NA()";
  if (std::isinf(value)) return "1E+307";
  return value == std::numbers::pi ? "PI()" : format_number(value);
}

// Truth values are made numbers at once, since a sheet ranks TRUE above every number. A sign binds
// tighter than ^ there, so powers are calls.
std::string_view pattern_of(Op op) {
  switch (op) {
    case Op::power:
      return "POWER({0},{1})";
    case Op::expm1:
      return "(EXP({0})-1)";
    case Op::log:
      return "LN({0})";
    case Op::log1p:
      return "LN(1+({0}))";
    case Op::log2:
      return "LOG({0},2)";
    case Op::atan2:
      return "ATAN2({1},{0})";
    case Op::factorial:
      return "_xlfn.GAMMA(({0})+1)";
    case Op::floor:
      return "INT({0})";
    case Op::ceil:
      return "(-INT(-({0})))";
    case Op::less:
      return "IF({0}<{1},1,0)";
    case Op::less_equal:
      return "IF({0}<={1},1,0)";
    case Op::greater:
      return "IF({0}>{1},1,0)";
    case Op::greater_equal:
      return "IF({0}>={1},1,0)";
    case Op::equal:
      return "IF({0}={1},1,0)";
    case Op::not_equal:
      return "IF({0}<>{1},1,0)";
    case Op::logical_and:
      return "IF(AND({0},{1}),1,0)";
    case Op::logical_or:
      return "IF(OR({0},{1}),1,0)";
    case Op::logical_not:
      return "IF({0},0,1)";
    default:
      return "";
  }
}

std::optional<std::string> operation(Op op, std::span<const std::string> operands) {
  if (op == Op::series)
    throw Error("a live workbook cannot hold a measured input (series)", {},
                "'lotka run -o' writes the results");
  if (op == Op::digamma) throw Error("spreadsheets have no function 'digamma'");
  if (const std::string_view pattern = pattern_of(op); !pattern.empty()) {
    return fmt::format(fmt::runtime(pattern), operands.front(), operands.back());
  }
  if (op < Op::exp) return std::nullopt;
  std::string text(name_of(op));
  std::transform(text.begin(), text.end(), text.begin(), [](char c) { return std::toupper(c); });
  for (const std::string& operand : operands)
    text += (&operand == operands.data() ? '(' : ',') + operand;
  return text + ')';
}

}  // namespace

std::string formula_of(const Graph& graph, Expr root,
                       const std::function<std::optional<std::string>(Expr)>& cell_of) {
  const auto call = [&graph](Expr node, std::span<const std::string> operands) {
    return operation(graph.op(node), operands);
  };
  std::string formula = print(graph, root, {.name = cell_of, .call = call, .number = number});
  std::erase(formula, ' ');  // a space is an operator there
  return formula;
}

}  // namespace lotka::xlsx
