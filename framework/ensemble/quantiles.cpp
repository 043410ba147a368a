#include "ensemble/quantiles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "lotka/text.hpp"

namespace lotka {

void QuantileSketch::add(double value) {
  ++count_;
  levels_[0].values.push_back(value);
  if (levels_[0].values.size() == exact_limit) halve(0);
}

void QuantileSketch::halve(std::size_t level) {
  constexpr std::size_t upper_limit = 1024;
  if (level + 1 == levels_.size()) levels_.emplace_back();
  std::vector<double> full = std::exchange(levels_[level].values, {});
  std::vector<double>& above = levels_[level + 1].values;
  if (!std::is_sorted(full.begin(), full.end())) std::sort(full.begin(), full.end());
  // Taking the odd and the even ones in turn makes the errors cancel.
  levels_[level].keeps_odd = !levels_[level].keeps_odd;
  for (std::size_t i = levels_[level].keeps_odd; i < full.size(); i += 2) above.push_back(full[i]);
  if (above.size() >= upper_limit) halve(level + 1);
}

std::vector<double> QuantileSketch::quantiles(std::span<const double> shares) const {
  std::vector<double> results(shares.size(), std::numeric_limits<double>::quiet_NaN());
  if (count_ == 0) return results;
  std::vector<std::pair<double, std::uint64_t>> sorted;
  for (std::size_t level = 0; level < levels_.size(); ++level) {
    for (const double value : levels_[level].values) sorted.emplace_back(value, 1ULL << level);
  }
  std::sort(sorted.begin(), sorted.end());
  for (std::size_t i = 1; i < sorted.size(); ++i) sorted[i].second += sorted[i - 1].second;
  const auto at_rank = [&](double rank) {
    const auto below = [rank](const auto& entry) {
      return static_cast<double>(entry.second) <= rank;
    };
    return std::partition_point(sorted.begin(), sorted.end() - 1, below)->first;
  };
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const double rank = shares[i] * static_cast<double>(count_ - 1);
    const double low = at_rank(std::floor(rank));
    const double high = at_rank(std::ceil(rank));
    results[i] =
        std::isfinite(high - low) ? std::lerp(low, high, rank - std::floor(rank)) : low + high;
  }
  return results;
}

Bands::Bands(std::vector<double> times, std::vector<std::string> columns,
             std::vector<double> shares)
    : times_(std::move(times)),
      columns_(std::move(columns)),
      shares_(std::move(shares)),
      cells_(times_.size() * columns_.size()) {}

void Bands::row(std::span<const double> numbers, std::span<const std::string_view> /*texts*/) {
  const std::span<const double> values = numbers.last(cells_.size());
  for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
    if (!std::isnan(values[cell])) cells_[cell].add(values[cell]);
  }
}

void Bands::write(RowSink& sink) const {
  std::vector<std::string> header{"t"};
  for (const std::string& column : columns_) {
    for (const double share : shares_) {
      header.push_back(fmt::format("{}_p{}", column, format_number(100 * share, 12)));
    }
  }
  header.emplace_back("runs");
  sink.begin(header, 0);
  auto cell = cells_.begin();
  for (const double time : times_) {
    std::vector<double> numbers{time};
    std::uint64_t runs = 0;
    for (const auto end = cell + std::ssize(columns_); cell != end; ++cell) {
      const std::vector<double> values = cell->quantiles(shares_);
      numbers.insert(numbers.end(), values.begin(), values.end());
      runs = std::max(runs, cell->count());
    }
    numbers.push_back(static_cast<double>(runs));
    sink.row(numbers, {});
  }
}

}  // namespace lotka
