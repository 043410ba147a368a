// Reading a matrix, dense or compressed.
#pragma once

#include <cstddef>

#include "lotka/graph.hpp"

namespace lotka {

/// Calls `visit(column, value)` for each non-zero of a row.
template <class Visit>
void for_each_in_row(const Matrix& matrix, std::size_t row, Visit visit) {
  const bool dense = matrix.row_starts.empty();
  const std::size_t first = dense ? row * matrix.columns : matrix.row_starts[row];
  const std::size_t last = dense ? first + matrix.columns : matrix.row_starts[row + 1];
  for (std::size_t k = first; k < last; ++k) {
    if (matrix.values[k] != 0)
      visit(dense ? k - first : matrix.column_indices[k], matrix.values[k]);
  }
}

}  // namespace lotka
