// Reading a matrix, dense or compressed.
#pragma once

#include <algorithm>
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

/// A row times the vector whose elements `element(column)` gives. A zero counts for nothing, even
/// beside an infinity.
template <class Element>
double row_times(const Matrix& matrix, std::size_t row, Element element) {
  double sum = 0;
  for_each_in_row(matrix, row, [&](std::size_t column, double a) { sum += a * element(column); });
  return sum;
}

inline bool is_empty_row(const Matrix& matrix, std::size_t row) {
  if (!matrix.row_starts.empty()) return matrix.row_starts[row] == matrix.row_starts[row + 1];
  const auto values = std::span(matrix.values).subspan(row * matrix.columns, matrix.columns);
  return std::ranges::all_of(values, [](double value) { return value == 0; });
}

}  // namespace lotka
