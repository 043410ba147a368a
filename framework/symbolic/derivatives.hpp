// Sparse derivatives by any choice of nodes.
#pragma once

#include <functional>
#include <optional>

#include "lotka/symbolic.hpp"

namespace lotka {

/// Like `jacobian`, by the nodes to which `column_of` gives a column. Those count as independent,
/// and any other row of a matrix product as constant.
[[nodiscard]] std::vector<JacobianEntry> sparse_derivatives(
    Graph& graph, std::span<const Expr> roots,
    const std::function<std::optional<std::size_t>(Expr)>& column_of);

/// Of each of `roots` by one leaf.
[[nodiscard]] std::vector<Expr> derivatives(Graph& graph, std::span<const Expr> roots, Expr leaf);

/// The derivative of each rate by its own state, without the rows of matrix products. It is 0 for
/// rates so entangled that working it out would cost as much as a dense Jacobian.
[[nodiscard]] std::vector<Expr> own_slopes(Graph& graph, std::span<const Expr> rates);

}  // namespace lotka
