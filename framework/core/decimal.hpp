// The text of `format_number`, several times faster for numbers of ordinary size.
#pragma once

#include <cstddef>

namespace lotka {

inline constexpr std::size_t longest_decimal = 24;
/// The bytes that `write_decimal` may touch, which are more than it keeps.
inline constexpr std::size_t decimal_room = 48;

/// Writes the shortest text that reads back as `value`, and gives its end.
char* write_decimal(char* out, double value);

}  // namespace lotka
