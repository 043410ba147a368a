#include <algorithm>
#include <array>
#include <tuple>

#include "plot/paths.hpp"

namespace lotka {
namespace plot {
namespace {

constexpr double finest_cell = 0.5;
constexpr double coarsening = 1.5;
constexpr double unseen_deviation = 0.06;

// Which square cells of a box have been drawn in.
class Coverage {
 public:
  Coverage(const Box& box, double cell)
      : box_(box),
        cell_(cell),
        columns_(cells_in(box.width()) + 1),
        inked_(columns_ * (cells_in(box.height()) + 1)) {}

  /// Whether it is the first in its cell.
  bool add(Position position) {
    const std::size_t index = cells_in(std::min(position.y, box_.bottom) - box_.top) * columns_ +
                              cells_in(std::min(position.x, box_.right) - box_.left);
    const bool fresh = !inked_[index];
    inked_[index] = true;
    return fresh;
  }

  bool add(Position from, Position to) {
    const std::size_t pieces = cells_in(distance(from, to)) + 1;
    bool fresh = false;
    for (std::size_t i = 0; i <= pieces; ++i) {
      const double share = static_cast<double>(i) / static_cast<double>(pieces);
      fresh = add({from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share}) || fresh;
    }
    return fresh;
  }

 private:
  [[nodiscard]] std::size_t cells_in(double length) const {
    return static_cast<std::size_t>(std::max(0.0, length) / cell_);
  }

  Box box_;
  double cell_;
  std::size_t columns_;
  std::vector<bool> inked_;
};

// Keeps the first, highest, lowest and last position of each stay in a column of the page.
Path column_extremes(const Path& path, double width) {
  Path kept;
  for (std::size_t first = 0, end = 0; first < path.size(); first = end) {
    const double column = std::floor(path[first].x / width);
    std::size_t top = first;
    std::size_t bottom = first;
    for (end = first + 1; end < path.size() && std::floor(path[end].x / width) == column; ++end) {
      if (path[end].y < path[top].y) top = end;
      if (path[end].y > path[bottom].y) bottom = end;
    }
    const std::array chosen{first, std::min(top, bottom), std::max(top, bottom), end - 1};
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      if (i == 0 || chosen[i] != chosen[i - 1]) kept.push_back(path[chosen[i]]);
    }
  }
  return kept;
}

double distance_from_chord(Position point, Position a, Position b) {
  const double dx = b.x - a.x;
  const double dy = b.y - a.y;
  const double squared = dx * dx + dy * dy;
  const double along = squared > 0 ? ((point.x - a.x) * dx + (point.y - a.y) * dy) / squared : 0;
  const double share = std::clamp(along, 0.0, 1.0);
  return distance(point, {a.x + share * dx, a.y + share * dy});
}

// Douglas and Peucker's method, on stretches short enough that it takes linear time.
Path straightened(const Path& path) {
  constexpr std::size_t stretch = 256;
  Path kept{path.front()};
  std::vector<std::size_t> ends;
  for (std::size_t from = 0; from + 1 < path.size();) {
    if (ends.empty()) ends.push_back(std::min(from + stretch, path.size() - 1));
    std::size_t furthest = from;
    double worst = unseen_deviation;
    for (std::size_t i = from + 1; i < ends.back(); ++i) {
      const double deviation = distance_from_chord(path[i], path[from], path[ends.back()]);
      if (deviation > worst) std::tie(worst, furthest) = std::pair(deviation, i);
    }
    if (furthest != from) {
      ends.push_back(furthest);
      continue;
    }
    from = ends.back();
    ends.pop_back();
    kept.push_back(path[from]);
  }
  return kept;
}

// Leaves out the segments that only go over earlier ones, as an orbit does on its attractor.
std::vector<Path> without_retracing(const std::vector<Path>& paths, Coverage coverage) {
  std::vector<Path> kept;
  for (const Path& path : paths) {
    if (path.size() == 1 && coverage.add(path[0])) kept.push_back(path);
    bool joined = false;
    for (std::size_t i = 1; i < path.size(); ++i) {
      const bool fresh = coverage.add(path[i - 1], path[i]);
      if (fresh && !joined) kept.push_back({path[i - 1]});
      if (fresh) kept.back().push_back(path[i]);
      joined = fresh;
    }
  }
  return kept;
}

std::size_t count(const std::vector<Path>& paths) {
  std::size_t positions = 0;
  for (const Path& path : paths) positions += path.size();
  return positions;
}

bool runs_one_way(const Path& path) {
  return std::ranges::is_sorted(path, std::less(), &Position::x) ||
         std::ranges::is_sorted(path, std::greater(), &Position::x);
}

}  // namespace

std::vector<Path> thin(const std::vector<Path>& paths, const Box& box, std::size_t budget) {
  std::vector<Path> plain;
  plain.reserve(paths.size());
  for (const Path& path : paths) plain.push_back(straightened(column_extremes(path, finest_cell)));
  const bool single_sweep = plain.size() == 1 && runs_one_way(plain[0]);
  std::vector<Path> kept = plain;
  for (double cell = finest_cell; count(kept) > budget && cell < box.width(); cell *= coarsening) {
    kept = single_sweep ? std::vector<Path>{column_extremes(plain[0], cell)}
                        : without_retracing(plain, Coverage(box, cell));
  }
  return kept;
}

Path visible_points(const Curve& curve, const Frame& frame, std::size_t budget) {
  Path points;
  for (std::size_t i = 0; i < curve.x.size(); ++i) {
    const Position position = frame.place(curve.x[i], curve.y[i]);
    if (frame.holds(position)) points.push_back(position);
  }
  for (double cell = finest_cell; points.size() > budget; cell *= coarsening) {
    Coverage coverage(frame.box, cell);
    std::erase_if(points, [&coverage](Position position) { return !coverage.add(position); });
  }
  return points;
}

}  // namespace plot

void condense(Curve& curve, const Axis& x, const Axis& y, std::size_t budget) {
  if (curve.x.empty()) return;
  const plot::Frame frame{{0, 0, 2400, 1600}, plot::scales_of({.x = x, .y = y, .curves = {curve}})};
  const Position last{curve.x.back(), curve.y.back()};
  const std::vector<Path> paths = plot::thin(visible_paths(curve, frame), frame.box, budget);
  curve.x.clear();
  curve.y.clear();
  const auto append = [&curve](Position point) {
    curve.x.push_back(point.x);
    curve.y.push_back(point.y);
  };
  for (const Path& path : paths) {
    for (const Position at : path) {
      append({frame.scales.x.value_at(at.x / frame.box.width()),
              frame.scales.y.value_at(1 - at.y / frame.box.height())});
    }
    const bool goes_on =
        &path == &paths.back() &&
        plot::distance(path.back(), frame.place(last.x, last.y)) < plot::unseen_deviation;
    if (!goes_on) append({std::nan(""), std::nan("")});
  }
  append(last);
}

}  // namespace lotka
