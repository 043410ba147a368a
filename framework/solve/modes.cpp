#include "solve/modes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace lotka {
namespace {

bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

}  // namespace

Modes::Modes(const Plan& plan, Instant& now)
    : plan_(plan),
      guards_(plan.guards()),
      now_(now),
      modes_(std::span(now.parameters).subspan(plan.first_mode(), guards_.size())),
      values_(guards_.size()) {
  if (guards_.empty()) return;
  formula_ = plan.compiled("guards", [this](Graph&) {
    std::vector<Expr> values;
    values.reserve(guards_.size());
    for (const Guard& guard : guards_) values.push_back(guard.value);
    return values;
  });
}

void Modes::begin_run(const Course& course) {
  course_ = course;
  std::fill(modes_.begin(), modes_.end(), 0.0);
}

void Modes::evaluate(double time, const double* state, double* values) {
  formula_(time, state, now_.parameters.data(), values);
}

double Modes::mode_for(std::size_t k, double value) const {
  if (std::isnan(value)) return value;
  if (guards_[k].kind == Guard::Kind::whole_part) return std::floor(value);
  if (value != 0) return std::copysign(1.0, value);
  if (guards_[k].kind != Guard::Kind::kink) return 0;
  return modes_[k] < 0 ? -1 : 1;
}

bool Modes::is_crossed(std::size_t k, double value) const {
  return guards_[k].kind != Guard::Kind::held_series && !same(mode_for(k, value), modes_[k]);
}

double Modes::margin(std::size_t k, double value) const {
  const double mode = modes_[k];
  if (guards_[k].kind == Guard::Kind::held_series) return HUGE_VAL;
  if (guards_[k].kind == Guard::Kind::whole_part) return std::min(value - mode, mode + 1 - value);
  return mode == 0 ? -std::abs(value) : mode * value;
}

bool Modes::refresh(double time, bool touching) {
  bool touched = false;
  // A guard may read the modes of those before it, so each pass settles one more level of nesting.
  for (std::size_t pass = 0; pass <= size() && !guards_.empty(); ++pass) {
    evaluate(time, now_.state.data(), values_.data());
    bool changed = false;
    for (std::size_t k = 0; k < size(); ++k) {
      const Guard& guard = guards_[k];
      double wanted = mode_for(k, values_[k]);
      if (guard.kind == Guard::Kind::held_series) {
        const double ahead = 2 * std::max(course_.rounding(time), 1e-300);
        const bool has_ended = !course_.before(time, course_.to);
        wanted = plan_.graph()
                     .series_of(guard.value)
                     ->at(time + (has_ended ? 1 : course_.direction()) * ahead);
      }
      if (touching && guard.kind == Guard::Kind::equality) {
        if (wanted * modes_[k] < 0 || (touched && modes_[k] == 0)) {
          touched = true;
          wanted = 0;
        }
      }
      if (same(wanted, modes_[k])) continue;
      modes_[k] = wanted;
      changed = true;
      if (guard.in_rates) change_in_rates_ = k;
    }
    if (!changed) break;
  }
  return touched;
}

std::optional<std::size_t> Modes::take_change_in_rates() {
  return std::exchange(change_in_rates_, std::nullopt);
}

}  // namespace lotka
