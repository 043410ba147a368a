#include <fmt/core.h>

#include <algorithm>

#include "lotka/canvas.hpp"
#include "lotka/error.hpp"
#include "lotka/text.hpp"
#include "plot/axes.hpp"
#include "plot/contents.hpp"
#include "plot/legend.hpp"
#include "plot/typeset.hpp"

namespace lotka {
namespace plot {
namespace {

constexpr double padding = 12;
constexpr double panel_gap = 16;
constexpr double title_size = 15;
constexpr double least_frame = 90;
constexpr double largest_side = 8000;
// At about 15 bytes each, they keep an SVG file under 2 MB.
constexpr std::size_t most_positions = 100'000;

class Heading {
 public:
  Heading(std::string_view text, double size, double width)
      : size_(size), lines_(wrap(text, size * 1.15, width, 3)) {}

  [[nodiscard]] double height() const {
    return lines_.empty() ? 0 : 4 + line_height() * static_cast<double>(lines_.size());
  }
  void draw(Position top_left, Canvas& canvas) const {
    Position at{top_left.x, top_left.y + 0.9 * size_};
    for (const std::string& line : lines_) {
      canvas.write({.text = line, .at = at, .size = size_, .bold = true});
      at.y += line_height();
    }
  }

 private:
  [[nodiscard]] double line_height() const { return 1.3 * size_; }

  double size_;
  std::vector<std::string> lines_;
};

// Frames of one size on a grid, so that their edges line up.
class Layout {
 public:
  explicit Layout(const Figure& figure)
      : figure_(figure),
        columns_(std::max<std::size_t>(1, std::min(figure.columns, figure.panels.size()))),
        rows_((figure.panels.size() + columns_ - 1) / columns_) {
    for (const Panel& panel : figure.panels) frames_.push_back({{}, scales_of(panel)});
    const auto across = static_cast<double>(columns_);
    const double wanted_width = figure.size ? figure.size->first : std::max(680.0, 470 * across);
    arrange(wanted_width, rows_ > 1 ? 210 : 320);
    if (!figure.size || rows_ == 0) return;
    const double spare = (figure.size->second - height_) / static_cast<double>(rows_);
    arrange(wanted_width, std::max(least_frame, frames_[0].box.height() + spare));
    if (height_ < figure.size->second + 1) height_ = figure.size->second;
  }

  void draw(Canvas& canvas) const {
    canvas.begin(std::ceil(width_ - 0.01), std::ceil(height_), printable(figure_.title));
    title().draw({title_left(), padding}, canvas);
    for (std::size_t i = 0; i < frames_.size(); ++i) {
      const Panel& panel = figure_.panels[i];
      const Frame& frame = frames_[i];
      const Legend legend(panel, frame.box.width());
      legend.draw({frame.box.left, frame.box.top - legend.height()}, canvas);
      Heading(panel.title, label_size, frame.box.width())
          .draw({frame.box.left, frame.box.top - room_above(i)}, canvas);
      if (!panel.heat && panel.field.empty()) draw_grid(frame, canvas);
      draw_data(panel, frame, most_positions / frames_.size(), canvas);
      draw_axes(panel, frame, canvas);
      draw_annotations(panel, frame, most_positions / frames_.size(), canvas);
    }
  }

 private:
  [[nodiscard]] double title_left() const {
    return frames_.empty() ? padding : frames_[0].box.left;
  }
  [[nodiscard]] Heading title() const {
    return {as_title(figure_.title), title_size, width_ - title_left() - padding};
  }
  [[nodiscard]] double room_above(std::size_t i) const {
    const Panel& panel = figure_.panels[i];
    const double width = frames_[i].box.width();
    return Heading(panel.title, label_size, width).height() + Legend(panel, width).height();
  }

  void arrange(double width, double frame_height) {
    for (Frame& frame : frames_) frame.box = {0, 0, width, frame_height};
    place_columns(width);
    place_rows(frame_height);
  }

  void place_columns(double width) {
    std::vector<Margins> margins(columns_);
    for (std::size_t i = 0; i < frames_.size(); ++i) {
      const Margins own = margins_of(figure_.panels[i], frames_[i]);
      Margins& shared = margins[i % columns_];
      shared = {std::max(shared.left, own.left), std::max(shared.right, own.right)};
    }
    double free = width - 2 * padding + panel_gap;
    for (const Margins& column : margins) free -= column.left + column.right + panel_gap;
    const double frame_width = std::max(least_frame, free / static_cast<double>(columns_));
    double x = padding;
    for (std::size_t column = 0; column < columns_; ++column) {
      x += margins[column].left;
      for (std::size_t i = column; i < frames_.size(); i += columns_) {
        frames_[i].box.left = x;
        frames_[i].box.right = x + frame_width;
      }
      x += frame_width + margins[column].right + panel_gap;
    }
    width_ = x - panel_gap + padding;
  }

  void place_rows(double frame_height) {
    double y = padding + title().height();
    for (std::size_t first = 0; first < frames_.size(); first += columns_) {
      const std::size_t end = std::min(first + columns_, frames_.size());
      double above = 4;
      double below = 0;
      for (std::size_t i = first; i < end; ++i) {
        above = std::max(above, room_above(i));
        below = std::max(below, margins_of(figure_.panels[i], frames_[i]).below);
      }
      for (std::size_t i = first; i < end; ++i) {
        frames_[i].box.top = y + above;
        frames_[i].box.bottom = y + above + frame_height;
      }
      y += above + frame_height + below + padding;
    }
    height_ = y;
  }

  const Figure& figure_;
  std::size_t columns_;
  std::size_t rows_;
  std::vector<Frame> frames_;
  double width_ = 0;
  double height_ = 0;
};

}  // namespace
}  // namespace plot

void draw(const Figure& figure, Canvas& canvas) {
  const auto usable = [](double side) { return side >= 1 && side <= plot::largest_side; };
  if (figure.size && !(usable(figure.size->first) && usable(figure.size->second))) {
    throw Error(fmt::format("a picture's sides must be from 1 to {} pixels", plot::largest_side));
  }
  plot::Layout(figure).draw(canvas);
}

}  // namespace lotka
