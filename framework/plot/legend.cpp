#include "plot/legend.hpp"

#include <fmt/core.h>

#include <array>

#include "plot/typeset.hpp"

namespace lotka::plot {
namespace {

constexpr double row_height = 18;
constexpr double gap = 12;
constexpr double text_indent = 6;
constexpr std::size_t most_entries = 30;

double sample_width(const Look& look) {
  return look.area || (look.line != Curve::Line::none && !look.upright) ? 24 : 9;
}

void draw_sample(const Look& look, const Box& box, Canvas& canvas) {
  const Position middle{(box.left + box.right) / 2, (box.top + box.bottom) / 2};
  if (look.area) canvas.fill(std::array{outline_of(box)}, *look.area);
  if (look.upright) {
    canvas.stroke(std::array{Path{{middle.x, box.top - 2}, {middle.x, box.bottom + 2}}}, look.pen);
  } else if (look.line != Curve::Line::none) {
    canvas.stroke(std::array{Path{{box.left, middle.y}, {box.right, middle.y}}}, look.pen);
  }
  draw_markers({middle}, look.marker, look.pen.colour, canvas);
}

}  // namespace

Legend::Legend(const Panel& panel, double width) {
  std::vector<Look> looks = legend_looks(panel);
  if (looks.size() > most_entries) {
    const std::size_t left_out = looks.size() - most_entries + 1;
    looks.resize(most_entries);
    looks.back() = {.label = fmt::format("and {} more", left_out)};
  }
  Position next;
  for (Look& look : looks) {
    const double indent = sample_width(look) + text_indent;
    look.label = fit(look.label, tick_size, width - indent);
    const double length = indent + text_width(look.label, tick_size);
    if (next.x > 0 && next.x + length > width) next = {0, next.y + row_height};
    entries_.push_back({std::move(look), next});
    next.x += length + gap;
    height_ = next.y + row_height + 4;
  }
}

void Legend::draw(Position top_left, Canvas& canvas) const {
  for (const auto& [look, offset] : entries_) {
    const double left = top_left.x + offset.x;
    const double middle = top_left.y + offset.y + row_height / 2;
    const Box sample{left, middle - 5, left + sample_width(look), middle + 5};
    draw_sample(look, sample, canvas);
    canvas.write({look.label, {sample.right + text_indent, middle + 0.35 * tick_size}, tick_size});
  }
}

}  // namespace lotka::plot
