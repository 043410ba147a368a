// Laying out text for people.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace lotka {

[[nodiscard]] std::string joined(const std::vector<std::string>& words, std::string_view between);
/// Adds to a list that is being written out.
void append_item(std::string& list, std::string_view item, std::string_view between = ", ");
[[nodiscard]] std::vector<std::string> split(std::string_view text, char between);
[[nodiscard]] std::string replaced(std::string text, char from, char to);
/// "x" for "x(0)", as a start value may be called.
[[nodiscard]] std::string without_start_mark(std::string name);
/// A line for each row, with the cells flush left in columns.
[[nodiscard]] std::string aligned(const std::vector<std::vector<std::string>>& rows,
                                  std::string_view indent = "");

}  // namespace lotka
