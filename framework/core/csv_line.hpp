// Rows as CSV, quickly enough to keep up with a sweep.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace lotka {

/// The bytes that `write_number` may touch, which are more than it keeps.
inline constexpr std::size_t number_room = 48;

/// Writes the shortest text that reads back as `value`, and gives its end. It has an exponent
/// below 1e-4 and from 1e16.
char* write_number(char* out, double value);

/// Appends the numbers, the texts and a line end. NaN is an empty cell.
void append_csv_line(std::string& out, std::span<const double> numbers,
                     std::span<const std::string_view> texts);

}  // namespace lotka
