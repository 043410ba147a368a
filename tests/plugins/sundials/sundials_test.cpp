// What is peculiar to this plugin; tests/methods holds what every method must do.
#include <gtest/gtest.h>

#include <cmath>

#include "methods/rig.hpp"

namespace lotka::test {
namespace {

// Stiff only near t = 30. Adams takes no factorisations, and BDF cannot do without.
TEST(Lsoda, SwitchesBothWays) {
  Rig rig("LSODA", "x' = cos(t) - (0.1 + 1e5*exp(-((t - 30)/3)^2))*(x - sin(t)); x(0) = 0");
  ASSERT_TRUE(rig.run(15));
  EXPECT_EQ(rig.work().factorizations, 0U);
  ASSERT_TRUE(rig.go_on(60));
  const std::size_t factorizations = rig.work().factorizations;
  EXPECT_GT(factorizations, 0U);
  ASSERT_TRUE(rig.go_on(100));
  EXPECT_EQ(rig.work().factorizations, factorizations);
  EXPECT_NEAR(rig.state(0), std::sin(100), 1e-6);
  EXPECT_LT(rig.work().steps, 3000U);
}

// From 0 with a tiny atol, order 1 needs steps far below the spacing of doubles at this time.
TEST(Sundials, StartsLateFromZero) {
  for (const std::string method : {"BDF", "adams", "LSODA", "arkode-erk", "arkode-dirk"}) {
    Rig rig(method, "x' = 1 - x; y' = x; x(0) = 0; y(0) = 0");
    std::fill(rig.atol.begin(), rig.atol.end(), 1e-30);
    rig.stepper->reset(1e6, rig.inputs.start, 0.01);
    ASSERT_TRUE(rig.go_on(1e6 + 1)) << method;
    EXPECT_NEAR(rig.state(1), std::exp(-1), 1e-7) << method;
  }
}

TEST(Sundials, PrintsNothingWhenItFails) {
  for (const std::string method : {"BDF", "arkode-dirk"}) {
    Rig rig(method, "x' = x^2; x(0) = 1", 1e-4);
    testing::internal::CaptureStdout();
    testing::internal::CaptureStderr();
    const bool finished = rig.run(2);
    EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
    EXPECT_FALSE(finished) << method;
  }
}

}  // namespace
}  // namespace lotka::test
