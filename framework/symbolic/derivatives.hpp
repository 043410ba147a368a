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

}  // namespace lotka
