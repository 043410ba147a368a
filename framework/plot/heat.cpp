#include "plot/heat.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "plot/style.hpp"

namespace lotka::plot {
namespace {

constexpr std::size_t most_cells = 220;
constexpr int shades = 128;

// The cell that holds `place`, between edges that rise or fall.
std::optional<std::size_t> cell_at(const std::vector<double>& edges, double place) {
  if (edges.empty()) return {};
  const auto above = edges.front() < edges.back()
                         ? std::ranges::upper_bound(edges, place)
                         : std::ranges::upper_bound(edges, place, std::greater());
  if (above == edges.begin() || above == edges.end()) return {};
  return above - edges.begin() - 1;
}

// The map's own edges between `low` and `high`, or an even grid where they are too many to see.
std::vector<double> cuts(std::vector<double> edges, double low, double high) {
  std::erase_if(edges,
                [&](double edge) { return std::isnan(edge) || edge <= low || edge >= high; });
  if (edges.size() > most_cells) {
    edges.clear();
    for (std::size_t i = 1; i < most_cells; ++i) {
      edges.push_back(std::lerp(low, high, static_cast<double>(i) / most_cells));
    }
  }
  edges.insert(edges.end(), {low, high});
  std::ranges::sort(edges);
  return edges;
}

}  // namespace

Scale colour_scale(const HeatMap& heat) {
  Extent extent(false);
  for (const double value : heat.values) extent.include(value);
  return extent.scale(0);
}

HeatImage::HeatImage(const HeatMap& heat, const Frame& frame)
    : heat_(heat),
      box_(frame.box),
      colours_(colour_scale(heat)),
      x_edges_(cell_edges(heat.x, frame.scales.x.log)),
      y_edges_(cell_edges(heat.y, frame.scales.y.log)) {
  for (double& edge : x_edges_) edge = frame.x_of(edge);
  for (double& edge : y_edges_) edge = frame.y_of(edge);
}

double HeatImage::share_at(Position position) const {
  const auto column = cell_at(x_edges_, position.x);
  const auto row = cell_at(y_edges_, position.y);
  if (!column || !row) return std::nan("");
  return colours_.share(heat_.values[*row * heat_.x.size() + *column]);
}

void HeatImage::draw(Canvas& canvas) const {
  const std::vector<double> xs = cuts(x_edges_, box_.left, box_.right);
  const std::vector<double> ys = cuts(y_edges_, box_.top, box_.bottom);
  std::map<Colour, std::vector<Box>> tiles;
  for (std::size_t j = 1; j < ys.size(); ++j) {
    for (std::size_t i = 1; i < xs.size(); ++i) {
      const double share = share_at({(xs[i - 1] + xs[i]) / 2, (ys[j - 1] + ys[j]) / 2});
      if (std::isnan(share)) continue;
      std::vector<Box>& boxes = tiles[heat_colour(std::round(share * shades) / shades)];
      if (!boxes.empty() && boxes.back().top == ys[j - 1] && boxes.back().right == xs[i - 1]) {
        boxes.back().right = xs[i];
      } else {
        boxes.push_back({xs[i - 1], ys[j - 1], xs[i], ys[j]});
      }
    }
  }
  for (const auto& [colour, boxes] : tiles) canvas.tile(boxes, colour);
}

void draw_colour_bar(const Box& bar, Canvas& canvas) {
  for (int i = 0; i < shades; ++i) {
    const auto y = [&](int step) { return bar.bottom - bar.height() * step / shades; };
    canvas.tile(std::array{Box{bar.left, y(i + 1), bar.right, y(i)}},
                heat_colour((i + 0.5) / shades));
  }
}

}  // namespace lotka::plot
