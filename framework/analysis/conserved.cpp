#include "analysis/conserved.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace lotka::analysis {
namespace {

// A row of rates for each of many points.
Dense sample_rates(Balance& balance, const Region& region) {
  const std::size_t n = balance.unknowns();
  Dense rates(2 * n + 8, n);
  double phase = 0;
  for (std::size_t row = 0; row < rates.rows; ++row) {
    Vector x = region.typical;
    for (double& value : x) {
      phase += std::numbers::phi;
      value *= std::pow(10, std::sin(phase * phase));
    }
    balance.evaluate(x);
    for (std::size_t i = 0; i < n; ++i) {
      const double rate = balance.value(i) * (balance.is_population(i) ? x[i] : 1);
      rates(row, i) = rate;
    }
  }
  return rates;
}

}  // namespace

std::vector<ConservedSum> conserved_sums(Balance& balance, const Region& region) {
  const std::size_t n = balance.unknowns();
  const Dense rates = sample_rates(balance, region);
  if (!all_finite(rates.values)) return {};
  Vector units(n);
  for (std::size_t i = 0; i < n; ++i) units[i] = 1 / region.typical[i];
  std::vector<ConservedSum> sums;
  for (Vector& weights : LinearSystem(rates, units).null_space())
    sums.push_back({std::move(weights)});
  for (ConservedSum& sum : sums) {
    // A pivot that is no population is best, since it need not keep a rate that vanishes with it.
    const auto merit = [&](std::size_t i) {
      return std::abs(sum.weights[i] / units[i]) * (balance.is_population(i) ? 1e-6 : 1);
    };
    for (std::size_t i = 0; i < n; ++i) {
      if (merit(i) > merit(sum.pivot)) sum.pivot = i;
    }
    sum.weights = moved(Vector(n), 1 / sum.weights[sum.pivot], sum.weights);
    for (ConservedSum& other : sums) {
      if (&other == &sum) continue;
      other.weights = moved(other.weights, -other.weights[sum.pivot], sum.weights);
    }
  }
  for (ConservedSum& sum : sums) {
    for (double& weight : sum.weights) {
      if (std::abs(weight - std::round(weight)) < 1e-12) weight = std::round(weight);
    }
  }
  return sums;
}

}  // namespace lotka::analysis
