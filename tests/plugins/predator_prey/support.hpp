#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "lotka/registry.hpp"

namespace lotka::test {

class Ecology : public testing::Test {
 protected:
  /// `model` is a shipped model's name, or model text if it has an `=`.
  [[nodiscard]] std::shared_ptr<const System> system(const std::string& model) const {
    return model.find('=') == std::string::npos ? registry.load(model) : registry.parse(model);
  }

  Outcome command(const char* name, const std::string& model, const Value::Object& options = {}) {
    rows = {};
    return invoke(registry, name, system(model), options, rows, reporter);
  }

  /// The last row of a run, without its time.
  std::vector<double> end_of(const std::string& model, const Value::Object& options = {}) {
    EXPECT_EQ(command("run", model, options).failure, "");
    const std::span<const double> row = rows.numbers(rows.size() - 1);
    return {row.begin() + 1, row.end()};
  }

  Registry registry;
  Reporter reporter;
  Table rows;
};

inline auto near(const std::vector<double>& expected, double tolerance = 1e-6) {
  return testing::Pointwise(testing::DoubleNear(tolerance), expected);
}

}  // namespace lotka::test
