// Quantiles of the members at each output time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "lotka/table.hpp"

namespace lotka {

/// Exact below `exact_limit` values. Past that, a full buffer is sorted and every other value goes
/// on with twice the weight (Manku, Rajagopalan and Lindsay, 1998), so memory hardly grows.
class QuantileSketch {
 public:
  static constexpr std::size_t exact_limit = 16'384;

  void add(double value);
  [[nodiscard]] std::uint64_t count() const { return count_; }
  /// Linear between the sorted values, as in R and NumPy; NaN if there are none.
  [[nodiscard]] std::vector<double> quantiles(std::span<const double> shares) const;

 private:
  struct Level {
    std::vector<double> values;
    bool keeps_odd = false;
  };
  void halve(std::size_t level);

  std::vector<Level> levels_{1};
  std::uint64_t count_ = 0;
};

/// Takes rows that end with a member's `columns` at each of `times`. NaN is passed over.
class Bands final : public RowSink {
 public:
  Bands(std::vector<double> times, std::vector<std::string> columns, std::vector<double> shares);

  void begin(std::span<const std::string> /*columns*/, std::size_t /*text_columns*/) override {}
  void row(std::span<const double> numbers, std::span<const std::string_view> texts) override;

  /// A row for each time: `t`, each column's quantiles, and how many members have values there.
  void write(RowSink& sink) const;

 private:
  std::vector<double> times_;
  std::vector<std::string> columns_;
  std::vector<double> shares_;
  std::vector<QuantileSketch> cells_;
};

}  // namespace lotka
