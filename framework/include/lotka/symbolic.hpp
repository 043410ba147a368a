// Passes over expressions: values, substitution, derivatives, printing.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lotka/graph.hpp"

namespace lotka {

/// Values of the leaves.
struct Point {
  double time = 0;
  std::span<const double> states{};
  std::span<const double> parameters{};
};

/// Evaluates without compiling; `Formula` is for repeated use.
[[nodiscard]] std::vector<double> evaluate(const Graph& graph, std::span<const Expr> roots,
                                           const Point& point);
[[nodiscard]] double evaluate(const Graph& graph, Expr root, const Point& point);

/// Whether `op`, such as `Op::time`, occurs anywhere in `roots`.
[[nodiscard]] bool contains(const Graph& graph, std::span<const Expr> roots, Op op);

/// Gives a node of the target graph for a node of the source, or nothing to leave it.
using Replacement = std::function<std::optional<Expr>(Expr)>;
/// Copies `roots` into `to`, which may be `from`, with some nodes replaced.
[[nodiscard]] std::vector<Expr> substitute(const Graph& from, std::span<const Expr> roots,
                                           Graph& to, const Replacement& replacement);
/// Writes matrix products out as sums, for a target that has none.
[[nodiscard]] std::vector<Expr> expand_products(Graph& graph, std::span<const Expr> roots);

/// The derivative of `roots` along a direction; `seed` gives each leaf's tangent (`Expr{}` is 0).
/// Steps have slope 0. A matrix product stays one.
[[nodiscard]] std::vector<Expr> tangents(Graph& graph, std::span<const Expr> roots,
                                         const std::function<Expr(Expr leaf)>& seed);
[[nodiscard]] Expr derivative(Graph& graph, Expr root, Expr leaf);

struct JacobianEntry {
  std::size_t row = 0;
  std::size_t column = 0;
  Expr value;
};
/// The derivatives of `roots` by the states that are not identically 0, by row and then column.
[[nodiscard]] std::vector<JacobianEntry> jacobian(Graph& graph, std::span<const Expr> roots);

/// An equal expression as a person would write it: like terms collected, signs and numbers first.
[[nodiscard]] Expr simplify(Graph& graph, Expr root);

/// How a target language writes expressions. The defaults give model text.
struct Notation {
  /// Names every leaf but constants, and may name any other node.
  std::function<std::optional<std::string>(Expr)> name;
  /// Text that needs no brackets for an operation on printed operands, or nothing for the default.
  std::function<std::optional<std::string>(Expr, std::span<const std::string>)> call{};
  /// Text for a number that is not negative.
  std::function<std::string(double)> number{};
  std::string power = "^";
};
/// Throws Error if the text would be of absurd length.
[[nodiscard]] std::string print(const Graph& graph, Expr root, const Notation& notation);

}  // namespace lotka
