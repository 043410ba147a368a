// Where a run stands, in the user's variables.
#pragma once

#include <span>
#include <vector>

#include "lotka/symbolic.hpp"

namespace lotka {

struct Instant {
  double time = 0;
  std::vector<double> state;
  std::vector<double> parameters;  ///< laid out as `Plan` says
  std::size_t user_parameters = 0;
  /// What events have multiplied each state by since the last step; NaN if they did otherwise.
  /// It lets a population below the range of a double be halved.
  std::vector<double> factors;

  [[nodiscard]] Point point() const {
    return {time, state, std::span(parameters).first(user_parameters)};
  }
};

}  // namespace lotka
