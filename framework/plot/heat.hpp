// Heat maps and their colour bars.
#pragma once

#include "plot/paths.hpp"

namespace lotka::plot {

/// A heat map as the frame shows it: its values by place, and the scale of its colours.
class HeatImage {
 public:
  HeatImage(const HeatMap& heat, const Frame& frame);

  /// From 0 to 1 along the colour bar; NaN where the map is blank.
  [[nodiscard]] double share_at(Position position) const;
  void draw(Canvas& canvas) const;

 private:
  const HeatMap& heat_;
  Box box_;
  Scale colours_;
  std::vector<double> x_edges_;
  std::vector<double> y_edges_;
};

[[nodiscard]] Scale colour_scale(const HeatMap& heat);
void draw_colour_bar(const Box& bar, Canvas& canvas);

}  // namespace lotka::plot
