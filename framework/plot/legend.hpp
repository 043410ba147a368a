// The legend, in rows above a panel, where it can hide no data.
#pragma once

#include <vector>

#include "plot/style.hpp"

namespace lotka::plot {

class Legend {
 public:
  Legend(const Panel& panel, double width);

  [[nodiscard]] double height() const { return height_; }
  void draw(Position top_left, Canvas& canvas) const;

 private:
  struct Entry {
    Look look;
    Position offset;
  };

  std::vector<Entry> entries_;
  double height_ = 0;
};

}  // namespace lotka::plot
