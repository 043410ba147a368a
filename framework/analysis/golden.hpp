// The minimum of a function of one variable.
#pragma once

#include <numbers>

namespace lotka::analysis {

/// Where `f`, which has one minimum between `low` and `high`, is least, by golden sections.
template <class Function>
double minimise(const Function& f, double low, double high, int steps) {
  constexpr double share = 2 - std::numbers::phi;
  double best = low + share * (high - low);
  double least = f(best);
  for (int k = 0; k < steps; ++k) {
    const bool upwards = high - best > best - low;
    const double trial = best + share * ((upwards ? high : low) - best);
    const double value = f(trial);
    if (value < least) {
      (upwards ? low : high) = best;
      best = trial;
      least = value;
    } else {
      (upwards ? high : low) = trial;
    }
  }
  return best;
}

}  // namespace lotka::analysis
