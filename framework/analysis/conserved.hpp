// Weighted sums of the states that never change, such as S + I + R.
#pragma once

#include <vector>

#include "analysis/newton.hpp"

namespace lotka::analysis {

struct ConservedSum {
  Vector weights;
  std::size_t pivot = 0;  ///< a state whose weight is 1 here, and 0 in every other sum
};

[[nodiscard]] std::vector<ConservedSum> conserved_sums(Balance& balance, const Region& region);

}  // namespace lotka::analysis
