// The table of operations: one row holds the name, the value and the derivative.
#pragma once

#include <cstddef>
#include <string_view>

#include "lotka/graph.hpp"
#include "lotka/term.hpp"

namespace lotka {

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

/// The derivative of `node` by one operand, for operations from `add` to `select`. It uses `node`
/// itself where it can, so that Taylor's recurrences follow from it.
[[nodiscard]] Expr partial(Graph& graph, Expr node, std::size_t operand);

}  // namespace lotka
