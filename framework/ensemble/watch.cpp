#include "ensemble/watch.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "lotka/term.hpp"

namespace lotka {
namespace {

// The solution ripples by a few tolerances about an equilibrium, and those are not peaks.
constexpr double ripple = 30;

// The first derivative, and half the second.
std::pair<double, double> slope_and_bend(std::span<const double> coefficients, double x) {
  double value = 0;
  double slope = 0;
  double bend = 0;
  for (std::size_t k = coefficients.size(); k-- > 0;) {
    bend = bend * x + slope;
    slope = slope * x + value;
    value = value * x + coefficients[k];
  }
  return {slope, bend};
}

// Newton's method on the slope, kept between a place where it rises and one where it does not.
double refine_turn(std::span<const double> coefficients, double rising, double falling, double x) {
  // An extreme's error is the square of the error in its place.
  const double close_enough = 1e-5 * std::abs(rising - falling);
  for (int round = 0; round < 40; ++round) {
    const auto [slope, bend] = slope_and_bend(coefficients, x);
    (slope > 0 ? rising : falling) = x;
    double next = x - slope / (2 * bend);
    if (!((next - rising) * (next - falling) <= 0)) next = (rising + falling) / 2;
    if (std::abs(std::exchange(x, next) - next) <= close_enough) break;
  }
  return x;
}

}  // namespace

Expr size_from_states(Graph& graph, Expr value) {
  Term size(graph, 0.0);
  for (const JacobianEntry& slope : jacobian(graph, {&value, 1})) {
    const Term state(graph, graph.state(slope.column));
    size = size + call(Op::abs, call(Op::absorbing_multiply, state, slope.value));
  }
  return size;
}

Watch::Watch(const Watched& watched, const SolveOptions& options)
    : keeps_peaks_(watched.peaks),
      relative_noise_(std::clamp(ripple * options.rtol, 1e-13, 1e-2)),
      absolute_noise_(ripple * options.atol.value_or(0)) {}

void Watch::reset() {
  visited_ = false;
  area_ = 0;
  rising_ = false;
  peaks_.clear();
}

void Watch::visit(double value) {
  if (!std::exchange(visited_, true) || std::isnan(value)) min_ = max_ = turn_ = value;
  // In this order of arguments, a NaN stays.
  min_ = std::min(min_, value);
  max_ = std::max(max_, value);
  if (keeps_peaks_) follow_peaks(value);
}

void Watch::follow_peaks(double value) {
  const double retreat = rising_ ? turn_ - value : value - turn_;
  if (retreat > absolute_noise_ + relative_noise_ * std::abs(turn_)) {
    if (rising_) peaks_.push_back(turn_);
    rising_ = !rising_;
    turn_ = value;
  } else if (std::isnan(retreat)) {
    rising_ = false;
    turn_ = value;
  } else if (retreat < 0) {
    turn_ = value;
  }
}

double Watch::measure(Measure::Kind kind, double duration) const {
  if (kind == Measure::Kind::mean && duration > 0) return area_ / duration;
  if (!visited_ || kind == Measure::Kind::peaks) return std::numeric_limits<double>::quiet_NaN();
  return kind == Measure::Kind::max ? max_ : min_;
}

double polynomial_at(std::span<const double> coefficients, double x) {
  double value = 0;
  for (std::size_t k = coefficients.size(); k-- > 0;) value = value * x + coefficients[k];
  return value;
}

void find_turns(std::span<const double> coefficients, double begin, double end,
                std::vector<double>& places) {
  constexpr std::size_t samples = 8;
  std::array<double, samples> x{};
  std::array<double, samples> slope{};
  const double gap = (end - begin) / (samples - 1);
  for (std::size_t i = 0; i < samples; ++i) x[i] = begin + gap * static_cast<double>(i);
  for (std::size_t k = coefficients.size(); k-- > 1;) {
    const double term = static_cast<double>(k) * coefficients[k];
#pragma GCC unroll 8
    for (std::size_t i = 0; i < samples; ++i) slope[i] = slope[i] * x[i] + term;
  }
  places.clear();
  for (std::size_t i = 0; i + 1 < samples; ++i) {
    const bool rises = slope[i] > 0;
    if (rises == (slope[i + 1] > 0)) continue;
    const double guess = x[i] + gap * slope[i] / (slope[i] - slope[i + 1]);
    places.push_back(refine_turn(coefficients, x[rises ? i : i + 1], x[rises ? i + 1 : i], guess));
  }
}

}  // namespace lotka
