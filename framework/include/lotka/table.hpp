// Rows of results, streamed or kept.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace lotka {

/// Takes rows as they come. A row is its numbers, then its texts; NaN is an empty cell.
class RowSink {
 public:
  virtual ~RowSink() = default;

  /// Comes once, first. The last `text_columns` of `columns` hold text.
  virtual void begin(std::span<const std::string> columns, std::size_t text_columns) = 0;
  virtual void row(std::span<const double> numbers, std::span<const std::string_view> texts) = 0;
};

/// The sink that keeps everything.
class Table final : public RowSink {
 public:
  void begin(std::span<const std::string> columns, std::size_t text_columns) override;
  void row(std::span<const double> numbers, std::span<const std::string_view> texts) override;

  [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }
  [[nodiscard]] std::size_t text_columns() const { return text_columns_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::span<const double> numbers(std::size_t row) const;
  [[nodiscard]] std::span<const std::string> texts(std::size_t row) const;
  /// A column of numbers. Throws Error if there is none of that name.
  [[nodiscard]] std::vector<double> column(std::string_view name) const;
  /// Gives the header and every row to `sink`.
  void replay(RowSink& sink) const;

 private:
  std::vector<std::string> columns_;
  std::size_t text_columns_ = 0;
  std::size_t size_ = 0;
  std::vector<double> numbers_;
  std::vector<std::string> texts_;
};

}  // namespace lotka
