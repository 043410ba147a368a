// The table of operations: one row holds the name, the value and the derivative.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "lotka/graph.hpp"
#include "lotka/term.hpp"

namespace lotka {

/// a^(-1/b) within a tenth, for step control. No model holds it, so it follows the public ones.
inline constexpr Op rough_inverse_root_op{static_cast<std::uint8_t>(Op::row) + 1};

struct Operation {
  enum class Shape {
    leaf,
    smooth,
    singular,  ///< smooth, but the slope is infinite somewhere that the value is finite
    kinked,    ///< continuous, with corners
    stepped,   ///< jumps
    special,   ///< series and matrix products
  };
  /// A node `f` of operands `a` and `b`, to be differentiated by operand number `by`.
  struct Site {
    Term f;
    Term a;
    Term b;
    std::size_t by;
  };

  Op op;
  std::string_view name;
  std::size_t arity;
  Shape shape;
  bool callable;  ///< model text writes it as name(…)
  /// Operands beyond the arity are ignored.
  double (*value)(double, double, double);
  /// Null where the slope is 0.
  Expr (*slope)(const Site&);
};

[[nodiscard]] const Operation& operation(Op op);
/// The operation that model text calls as `name(…)`.
[[nodiscard]] std::optional<Op> function_named(std::string_view name);
[[nodiscard]] constexpr bool is_sum(Op op) { return op == Op::add || op == Op::subtract; }

/// The operation of `node` in `from`, on operands in `to`, which may be the same graph.
Expr rebuild(const Graph& from, Expr node, std::span<const Expr> operands, Graph& to);
inline Expr rebuild(Graph& graph, Expr node, std::span<const Expr> operands) {
  return rebuild(graph, node, operands, graph);
}

/// The derivative of `node` by one operand, for operations from `add` to `select`. It uses `node`
/// itself where it can, so that Taylor's recurrences follow from it.
[[nodiscard]] Expr partial(Graph& graph, Expr node, std::size_t operand);

}  // namespace lotka
