// Expressions as spreadsheet formulas.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "lotka/graph.hpp"

namespace lotka::xlsx {

/// `cell_of` gives the cell that holds a node, as it must for every leaf but constants.
/// Throws Error for what a spreadsheet lacks.
[[nodiscard]] std::string formula_of(
    const Graph& graph, Expr root, const std::function<std::optional<std::string>(Expr)>& cell_of);

}  // namespace lotka::xlsx
