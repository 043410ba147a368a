// The few shapes that a figure is drawn with. A picture format implements `Canvas`.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "lotka/figure.hpp"

namespace lotka {

/// In pixels, at 96 an inch, from the top left corner.
struct Position {
  double x = 0;
  double y = 0;
};
using Path = std::vector<Position>;

struct Box {
  double left = 0;
  double top = 0;
  double right = 0;
  double bottom = 0;

  [[nodiscard]] double width() const { return right - left; }
  [[nodiscard]] double height() const { return bottom - top; }
};

struct Colour {
  std::uint8_t red = 0;
  std::uint8_t green = 0;
  std::uint8_t blue = 0;
  std::uint8_t opacity = 255;
  auto operator<=>(const Colour&) const = default;
};

/// Its ends and corners are round.
struct Pen {
  Colour colour{};
  double width = 1;
  std::vector<double> dashes{};  ///< lengths on and off, in turn
};

/// One line of valid UTF-8 in a sans-serif face no wider than DejaVu Sans.
struct Lettering {
  enum class Anchor { start, middle, end };
  static constexpr double exponent_scale = 0.75;  ///< of `size`
  static constexpr double exponent_rise = 0.4;    ///< of `size`

  std::string text;
  Position at{};  ///< on the baseline
  double size = 12;
  Anchor anchor = Anchor::start;
  std::string exponent{};  ///< follows the text, small and raised
  bool bold = false;
  bool upwards = false;  ///< reads from bottom to top
};

/// Shapes arrive clipped and thinned, back to front.
class Canvas {
 public:
  virtual ~Canvas() = default;

  /// Comes once, first. The page is white.
  virtual void begin(double width, double height, const std::string& title) = 0;
  /// A path of one position is a dot as wide as the pen.
  virtual void stroke(std::span<const Path> paths, const Pen& pen) = 0;
  virtual void fill(std::span<const Path> polygons, Colour colour) = 0;
  /// Fills boxes so that no seam shows between neighbours.
  virtual void tile(std::span<const Box> boxes, Colour colour) = 0;
  virtual void write(const Lettering& lettering) = 0;
};

/// Lays the figure out and draws it. Throws Error if it is malformed.
void draw(const Figure& figure, Canvas& canvas);
/// Shortens a line to at most about `budget` points that look the same on these axes. Its last
/// point stays, so it can go on growing.
void condense(Curve& curve, const Axis& x, const Axis& y, std::size_t budget);

}  // namespace lotka
