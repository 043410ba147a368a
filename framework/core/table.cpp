#include "lotka/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lotka/error.hpp"
#include "lotka/text.hpp"

namespace lotka {

void Table::begin(std::span<const std::string> columns, std::size_t text_columns) {
  columns_.assign(columns.begin(), columns.end());
  text_columns_ = text_columns;
  size_ = 0;
  numbers_.clear();
  texts_.clear();
}

void Table::row(std::span<const double> numbers, std::span<const std::string_view> texts) {
  numbers_.insert(numbers_.end(), numbers.begin(), numbers.end());
  texts_.insert(texts_.end(), texts.begin(), texts.end());
  ++size_;
}

std::span<const double> Table::numbers(std::size_t row) const {
  const std::size_t width = columns_.size() - text_columns_;
  return std::span(numbers_).subspan(row * width, width);
}

std::span<const std::string> Table::texts(std::size_t row) const {
  return std::span(texts_).subspan(row * text_columns_, text_columns_);
}

std::vector<double> Table::column(std::string_view name) const {
  const auto numeric = std::span(columns_).first(columns_.size() - text_columns_);
  const auto found = std::find(numeric.begin(), numeric.end(), name);
  if (found == numeric.end()) {
    throw Error(fmt::format("there is no column of numbers named '{}'", name), {},
                suggest(name, numeric));
  }
  std::vector<double> values(size_);
  for (std::size_t row = 0; row < size_; ++row) values[row] = numbers(row)[found - numeric.begin()];
  return values;
}

void Table::replay(RowSink& sink) const {
  sink.begin(columns_, text_columns_);
  std::vector<std::string_view> views;
  for (std::size_t row = 0; row < size_; ++row) {
    views.assign(texts(row).begin(), texts(row).end());
    sink.row(numbers(row), views);
  }
}

}  // namespace lotka
