// What lies within a panel's frame.
#pragma once

#include <cstddef>

#include "plot/paths.hpp"

namespace lotka::plot {

/// Draws the heat map, bands, field, marks and lines with about `budget` positions at most.
void draw_data(const Panel& panel, const Frame& frame, std::size_t budget, Canvas& canvas);
/// Draws the markers and notes, which go over the frame's outline.
void draw_annotations(const Panel& panel, const Frame& frame, std::size_t budget, Canvas& canvas);

}  // namespace lotka::plot
