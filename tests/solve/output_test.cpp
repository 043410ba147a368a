// Rows and the continuous solution.
#include "solve/method_fixture.hpp"

namespace lotka::test {
namespace {

using testing::ElementsAre;

std::vector<double> times_of(const OutputOptions& output, const SolveOptions& solve = {}) {
  return solve_text("x' = 1; x(0) = 0", {solve, output}).table.column("t");
}

TEST(Rows, LieWhereTheOptionsSay) {
  EXPECT_EQ(times_of({}).size(), 201U);
  EXPECT_THAT(times_of({.points = 1}), ElementsAre(0));
  EXPECT_THAT(times_of({.points = 3, .discard = 6}), ElementsAre(6, 8, 10));
  EXPECT_THAT(times_of({.every = 4}), ElementsAre(0, 4, 8, 10));
  EXPECT_THAT(times_of({.times{7, 2}}), ElementsAre(2, 7));
  EXPECT_THAT(times_of({.every = 5}, {.from = 10, .to = 0}), ElementsAre(10, 5, 0));
  EXPECT_THAT(times_of({.discard = 5}, {.method = "euler", .step = 3}), ElementsAre(6, 9, 10));
}

TEST(Rows, OfAModelWithNoStateHoldItsOutputs) {
  const Solution solution =
      solve_text("y = t^2; r = 0/(t - 10); output y, r", {.output{.points = 3}});
  EXPECT_THAT(solution.table.column("y"), ElementsAre(0, 25, 100));
  EXPECT_TRUE(std::isnan(last(solution, "r")));
  EXPECT_TRUE(solution.status.ok());
}

TEST(Rows, ShowStartValuesExactlyEvenOnLogarithms) {
  const Solution solution =
      solve_text("x' = -x; z' = z; x(0) = 0.1; z(0) = 0; at 10: x = 0.7", {.output{.points = 2}});
  EXPECT_THAT(solution.table.column("x"), ElementsAre(0.1, 0.7));
}

TEST(Trajectory, FollowsTheSolutionBetweenStepsAndAcrossEvents) {
  const auto system = shared_registry().parse(
      "r = -30; x' = r*x; y' = cos(t); x(0) = 1; y(0) = 0; at 5: r = 10, y = 0");
  Trajectory trajectory;
  Observer* const observer = &trajectory;
  Solver(system, shared_registry(), {}).run(resolve(system->model()), {&observer, 1}).require();
  for (int k = 0; k <= 80; ++k) {
    const double t = k / 8.0;
    const std::vector<double> state = trajectory.state_at(t);
    EXPECT_THAT(state[0], near(std::exp(t < 5 ? -30 * t : 10 * t - 200), 1e-6));
    EXPECT_NEAR(state[1], std::sin(t) - (t < 5 ? 0 : std::sin(5)), 1e-7);
    EXPECT_EQ(trajectory.parameters_at(t)[0], t < 5 ? -30 : 10);
  }
  EXPECT_THROW(static_cast<void>(trajectory.state_at(10.1)), Error);
}

TEST(OutputTimes, ReachTheLargestNumbers) {
  const Solution solution = solve_text("x' = 0; x(0) = 1", {{.to = 1e308}, {.points = 5}});
  EXPECT_THAT(solution.table.column("t"), testing::ElementsAre(0, 2.5e307, 5e307, 7.5e307, 1e308));
}

}  // namespace
}  // namespace lotka::test
