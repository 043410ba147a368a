// Colours, pens and markers, and which series gets which.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "lotka/canvas.hpp"
#include "plot/paths.hpp"

namespace lotka::plot {

inline constexpr double tick_size = 12;
inline constexpr double label_size = 13;
inline constexpr Colour ink{34, 34, 34};

[[nodiscard]] Colour palette(std::size_t index);
/// From dark blue at 0 to yellow at 1, ever lighter.
[[nodiscard]] Colour heat_colour(double share);
[[nodiscard]] Colour band_colour(const Band& band);

/// How a series looks, in the panel and in its legend.
struct Look {
  std::string label{};
  Pen pen{};
  Curve::Line line = Curve::Line::none;
  Curve::Marker marker = Curve::Marker::none;
  std::optional<Colour> area{};
  bool upright = false;  ///< the line is a mark across the panel
};

/// One for each curve.
[[nodiscard]] std::vector<Look> curve_looks(const Panel& panel);
/// One for each distinct label of the marks.
[[nodiscard]] std::vector<Look> mark_looks(const Panel& panel);
/// One for each distinct label in the panel.
[[nodiscard]] std::vector<Look> legend_looks(const Panel& panel);

void draw_markers(const Path& points, Curve::Marker marker, Colour colour, Canvas& canvas);
[[nodiscard]] Path arrow_head(const Arrow& arrow, double length);
[[nodiscard]] Path outline_of(const Box& box);

}  // namespace lotka::plot
