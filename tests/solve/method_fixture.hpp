// A test that runs under each of several methods.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "lotka/registry.hpp"
#include "support/runs.hpp"

namespace lotka::test {

class UnderEachMethod : public testing::TestWithParam<std::string> {
 protected:
  static Solution run_to(double end, const std::string& text, RunOptions options = {}) {
    options.solve.to = end;
    options.solve.method = GetParam();
    if (!options.solve.step) options.solve.step = 1.0 / 1024;
    return solve_text(text, options);
  }

  static const Method& method() { return shared_registry().method(GetParam()); }
};

inline std::string name_of_method(const testing::TestParamInfo<std::string>& info) {
  return as_test_name(info.param);
}

/// Within a relative tolerance.
inline auto near(double expected, double tolerance = 1e-4) {
  return testing::DoubleNear(expected, tolerance * std::abs(expected));
}

inline const std::string classic = "x' = x - x*y; y' = x*y - y\n";

}  // namespace lotka::test
