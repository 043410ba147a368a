// Checking the CSV that the program prints.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "support/process.hpp"

namespace lotka::test {

using NamedValues = std::vector<std::pair<std::string, double>>;

/// The columns after `t`, with their values in the last row.
[[nodiscard]] NamedValues last_row(const Finished& run);
/// The run succeeded, and those are exactly its columns, with values to a relative 1e-6.
void expect_last_row(const Finished& run, const NamedValues& expected);

}  // namespace lotka::test
