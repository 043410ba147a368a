// Measuring and fitting text without a font at hand.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "lotka/canvas.hpp"

namespace lotka::plot {

/// Without the full stop that ends a model's opening comment.
[[nodiscard]] std::string_view as_title(std::string_view text);

/// At least the width in DejaVu Sans, the widest of the usual faces.
[[nodiscard]] double text_width(std::string_view text, double size);
[[nodiscard]] double text_width(const Lettering& lettering);
[[nodiscard]] Box bounds(const Lettering& lettering);

/// Printable text, cut short with an ellipsis if it is wider than `width`.
[[nodiscard]] std::string fit(std::string_view text, double size, double width);
/// Printable lines, broken at spaces. The last is cut short if they do not suffice.
[[nodiscard]] std::vector<std::string> wrap(std::string_view text, double size, double width,
                                            std::size_t most_lines);

/// The columns that `text` takes on a terminal.
[[nodiscard]] int cell_count(std::string_view text);
[[nodiscard]] std::string fit_cells(std::string_view text, int cells);

}  // namespace lotka::plot
