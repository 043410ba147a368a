// What every registered method must do, the plugins' too.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "lotka/solution.hpp"
#include "methods/rig.hpp"

namespace lotka::test {
namespace {

// A method for one form of model has tests of its own.
bool runs_any_model(const Method& method) {
  return !method.declines ||
         method.declines(shared_registry().parse(forced_model)->model()).empty();
}

class MethodTest : public testing::TestWithParam<std::string> {
 protected:
  static const Method& method() { return shared_registry().method(GetParam()); }
};
class EveryMethod : public MethodTest {
 protected:
  static Solution run(const std::string& model, double from, double to) {
    RunOptions options;
    options.solve = {.from = from, .to = to, .method = GetParam(), .step = 1e-4};
    options.output.points = 11;
    return solve(shared_registry().parse(model), shared_registry(), options);
  }
  static double allowed() { return method().order == 1 ? 2e-3 : 1e-6; }
};
class FixedStep : public MethodTest {};
class Adaptive : public MethodTest {};
class Stiff : public MethodTest {};

TEST_P(EveryMethod, FollowsRatesThatDependOnTime) {
  const Solution solution = run(forced_model, 0, 2);
  ASSERT_TRUE(solution.status.ok()) << solution.status.explain();
  ASSERT_EQ(solution.table.size(), 11U);
  for (std::size_t row = 0; row < 11; ++row) {
    const std::vector<double> exact = forced_solution(solution.table.numbers(row)[0]);
    EXPECT_NEAR(solution.table.numbers(row)[1], exact[0], allowed());
    EXPECT_NEAR(solution.table.numbers(row)[2], exact[1], allowed());
  }
}

TEST_P(EveryMethod, RunsBackwards) {
  const Solution solution = run("x' = t*x; x(0) = 3", 1, -0.5);
  ASSERT_TRUE(solution.status.ok()) << solution.status.explain();
  ASSERT_EQ(solution.table.size(), 11U);
  for (std::size_t row = 0; row < 11; ++row) {
    const double t = solution.table.numbers(row)[0];
    EXPECT_NEAR(t, 1 - 0.15 * static_cast<double>(row), 1e-15);
    EXPECT_NEAR(solution.table.numbers(row)[1], 3 * std::exp((t * t - 1) / 2), allowed());
  }
}

TEST_P(EveryMethod, GivesOneRowForAnEmptySpan) {
  const Solution solution = run("x' = -x; x(0) = 2", 3, 3);
  EXPECT_TRUE(solution.status.ok());
  ASSERT_EQ(solution.table.size(), 1U);
  EXPECT_EQ(solution.table.numbers(0)[0], 3);
  EXPECT_EQ(solution.table.numbers(0)[1], 2);
}

TEST_P(FixedStep, ShowsItsOrder) {
  const auto errors = [](double step) {
    return Rig(GetParam(), forced_model, 1e-8, step).follow(forced_solution, 0, 2);
  };
  const Rig::Errors coarse = errors(1.0 / 32);
  const Rig::Errors fine = errors(1.0 / 64);
  EXPECT_NEAR(std::log2(coarse.at_steps / fine.at_steps), method().order, 0.2);
  EXPECT_NEAR(std::log2(coarse.between / fine.between), method().order, 0.3);
}

// The error against the number of steps. Methods of variable order must reach 5.
TEST_P(Adaptive, ShowsItsOrder) {
  Rig loose(GetParam(), forced_model, 1e-5);
  Rig tight(GetParam(), forced_model, 1e-9);
  const Rig::Errors coarse = loose.follow(forced_solution, 2, 7);
  const Rig::Errors fine = tight.follow(forced_solution, 2, 7);
  const double refinement =
      std::log(static_cast<double>(tight.work().steps) / static_cast<double>(loose.work().steps));
  const double order = std::min(method().order, 5);
  EXPECT_GT(std::log(coarse.at_steps / fine.at_steps), (order - 0.6) * refinement);
  EXPECT_GT(std::log(coarse.between / fine.between), (order - 1.3) * refinement);
}

TEST_P(Adaptive, MeetsTheToleranceAtAndBetweenSteps) {
  for (const double tolerance : {1e-4, 1e-7, 1e-10}) {
    const Rig::Errors errors =
        Rig(GetParam(), forced_model, tolerance).follow(forced_solution, 2, 7);
    EXPECT_LT(errors.at_steps, 30 * tolerance);
    EXPECT_LT(errors.between, 30 * tolerance);
  }
}

TEST_P(Adaptive, LandsOnEachLimit) {
  Rig rig(GetParam(), forced_model, 1e-8, 0.03);
  EXPECT_LT(rig.follow(forced_solution, 7, 4).between, 1e-6);
  EXPECT_EQ(rig.stepper->time(), 4);
}

// Late in time, the ends of a short step are rounded coarsely.
TEST_P(Adaptive, InterpolatesAtBothEndsOfAStep) {
  Rig rig(GetParam(), "x' = -x; x(0) = 1");
  rig.stepper->reset(1000, rig.inputs.start, 0.01);
  std::vector<double> state(1);
  while (rig.stepper->time() != 1003) {
    const double begin = rig.stepper->time();
    ASSERT_TRUE(rig.stepper->step(1003));
    for (const double time : {begin, rig.stepper->time()}) {
      rig.stepper->interpolate(time, state);
      ASSERT_NEAR(state[0], std::exp(1000 - time), 1e-6);
    }
  }
}

TEST_P(Adaptive, AsksForNoRateBeyondTheLimit) {
  Rig rig(GetParam(), "x' = sqrt(0.7 - t); x(0) = 0");
  ASSERT_TRUE(rig.run(0.7));
  EXPECT_NEAR(rig.state(0), 2 * std::pow(0.7, 1.5) / 3, 1e-5);
}

TEST_P(Adaptive, ForgetsEverythingAtAReset) {
  Rig rig(GetParam(), forced_model);
  ASSERT_TRUE(rig.run(3));
  const std::vector<double> first{rig.state(0), rig.state(1)};
  const Counters work = rig.work();
  ASSERT_TRUE(rig.run(3));
  EXPECT_EQ(rig.work().rhs, 2 * work.rhs);
  ASSERT_LT(rig.follow(forced_solution, 5, 4).at_steps, 1e-5);
  ASSERT_TRUE(rig.run(3));
  EXPECT_EQ(first, (std::vector<double>{rig.state(0), rig.state(1)}));
}

TEST_P(Adaptive, ShrinksATrialThatIsNotFinite) {
  Rig rig(GetParam(), "x' = -x*log(x); x(0) = 50");
  ASSERT_TRUE(rig.run(5, 1e4));
  EXPECT_NEAR(rig.state(0), std::pow(50, std::exp(-5)), 1e-6);
}

TEST_P(Adaptive, GivesUpWhereTheRateEnds) {
  Rig rig(GetParam(), "x' = 1 + 1e-9*sqrt(1 - t); x(0) = 0");
  EXPECT_FALSE(rig.run(2));
  EXPECT_NEAR(rig.stepper->time(), 1, 1e-9);
  EXPECT_NEAR(rig.state(0), 1, 1e-6);
  EXPECT_LT(rig.work().rhs, 100'000U);
}

TEST_P(Adaptive, SurvivesAnInfiniteSlope) {
  Rig rig(GetParam(), "x' = 1 - x; y' = x^0.5 - y; x(0) = 0; y(0) = 0");
  std::fill(rig.atol.begin(), rig.atol.end(), 1e-30);
  ASSERT_TRUE(rig.run(5));
  EXPECT_NEAR(rig.state(1), 0.975121454615, 1e-6);
}

// The rate is finite, but a term of its derivative overflows.
TEST_P(Adaptive, IsNotHeldStillByASlopeThatOverflows) {
  const Solution solution = solve(shared_registry().parse("x' = x*log(100/x); x(0) = 1e-200"),
                                  shared_registry(), {.solve = {.to = 5, .method = GetParam()}});
  ASSERT_TRUE(solution.status.ok());
  EXPECT_NEAR(solution.table.column("x").back(), 100 * std::pow(1e-202, std::exp(-5)), 1e-4);
}

TEST_P(Adaptive, KeepsRelativeAccuracyAtAnyScale) {
  for (const std::string scale : {"1e-250", "1e250"}) {
    Rig rig(GetParam(), "x' = x*cos(t); x(0) = " + scale);
    rig.atol[0] = 1e-290;
    ASSERT_TRUE(rig.run(4));
    EXPECT_NEAR(rig.state(0) / std::stod(scale), std::exp(std::sin(4)), 1e-6);
  }
}

TEST_P(Adaptive, WorksInAnyUnitOfTime) {
  for (const std::string unit : {"1e-25", "1e25"}) {
    Rig rig(GetParam(), "x' = x*(1 - x)/u; x(0) = 0.1; u = " + unit);
    ASSERT_TRUE(rig.run(3 * std::stod(unit), 0.01 * std::stod(unit)));
    EXPECT_NEAR(rig.state(0), 1 / (1 + 9 * std::exp(-3)), 1e-6);
  }
}

TEST_P(Adaptive, HeedsATolerancePerStateThatChanges) {
  Rig rig(GetParam(), forced_model, 1e-9);
  ASSERT_TRUE(rig.run(2 * std::numbers::pi / 3));
  const std::size_t tight_steps = rig.work().steps;
  std::fill(rig.rtol.begin(), rig.rtol.end(), 1e-15);
  std::fill(rig.atol.begin(), rig.atol.end(), 1e-3);
  ASSERT_TRUE(rig.go_on(4 * std::numbers::pi / 3));
  EXPECT_LT(rig.work().steps - tight_steps, tight_steps);
}

TEST_P(Stiff, SolvesRobertsonInFewSteps) {
  Rig rig(GetParam(), robertson_model, 1e-7);
  std::fill(rig.atol.begin(), rig.atol.end(), 1e-30);
  ASSERT_TRUE(rig.run(1e11));
  EXPECT_NEAR(rig.state(0) / 2.083340149701255e-08, 1, 1e-5);
  EXPECT_NEAR(rig.state(1) / 8.333360770334713e-14, 1, 1e-5);
  EXPECT_LT(rig.work().steps, 6000U);
}

// The end of a step is right however long the step is, so only the interpolant shows a fault.
TEST_P(Stiff, InterpolatesAStiffState) {
  const auto exact = [](double t) { return std::vector{std::sin(t)}; };
  for (const std::string rate : {"1e3", "1e6", "1e9"}) {
    for (const double tolerance : {1e-4, 1e-8}) {
      Rig rig(GetParam(), "x' = cos(t) - k*(x - sin(t)); x(0) = 0; k = " + rate, tolerance);
      EXPECT_LT(rig.follow(exact, 0, 10).between, 30 * tolerance) << rate;
      EXPECT_LT(rig.work().steps, 5000U) << rate;
    }
  }
}

TEST_P(Stiff, LeaksNoRoundingIntoAStateAtZero) {
  Rig rig(GetParam(),
          "z' = z*(x - 0.2); x' = x*(1 - x) - 50*z*x - x*y; y' = y*(x - 0.5)\n"
          "z(0) = 0; x(0) = 0.3; y(0) = 0.2");
  ASSERT_TRUE(rig.run(100));
  EXPECT_EQ(rig.state(0), 0);
}

std::string identifier(const testing::TestParamInfo<std::string>& info) {
  std::string name = info.param;
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

#define FOR_METHODS(suite, condition)                                                     \
  INSTANTIATE_TEST_SUITE_P(, suite, testing::ValuesIn(methods_where([](const Method& m) { \
                             return runs_any_model(m) && (condition);                     \
                           })),                                                           \
                           identifier)

FOR_METHODS(EveryMethod, true);
FOR_METHODS(FixedStep, !m.adaptive);
FOR_METHODS(Adaptive, m.adaptive&& m.make != nullptr);
FOR_METHODS(Stiff, m.adaptive&& m.stiff&& m.make != nullptr);

}  // namespace
}  // namespace lotka::test
