// A frame's outline, ticks and labels, and the room that they need around it.
#pragma once

#include "plot/paths.hpp"

namespace lotka::plot {

/// The room to the left of, to the right of and below a frame.
struct Margins {
  double left = 0;
  double right = 0;
  double below = 0;
};

/// Left and right depend on the frame's height alone, and below on its width alone.
[[nodiscard]] Margins margins_of(const Panel& panel, const Frame& frame);
void draw_grid(const Frame& frame, Canvas& canvas);
void draw_axes(const Panel& panel, const Frame& frame, Canvas& canvas);

}  // namespace lotka::plot
