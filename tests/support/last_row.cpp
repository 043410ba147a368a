#include "support/last_row.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "lotka/csv.hpp"

namespace lotka::test {

NamedValues last_row(const Finished& run) {
  const Csv table(decode_text("output", run.out));
  NamedValues row;
  for (std::size_t column = 1; column < table.header().size(); ++column) {
    row.emplace_back(table.header()[column], table.number(table.rows() - 1, column));
  }
  return row;
}

void expect_last_row(const Finished& run, const NamedValues& expected) {
  ASSERT_EQ(run.status, 0) << run.err;
  const NamedValues row = last_row(run);
  ASSERT_EQ(row.size(), expected.size()) << run.out.substr(0, run.out.find('\n'));
  for (std::size_t i = 0; i < row.size(); ++i) {
    const auto& [name, value] = expected[i];
    EXPECT_EQ(row[i].first, name);
    EXPECT_NEAR(row[i].second, value, 1e-6 * std::abs(value) + 1e-12) << name;
  }
}

}  // namespace lotka::test
