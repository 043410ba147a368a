// The accuracy promise. Values with no closed form come from two independent tight solvers.
#include <numbers>

#include "solve/method_fixture.hpp"

namespace lotka::test {
namespace {

using testing::Each;
using testing::ElementsAre;

class Accuracy : public UnderEachMethod {};

TEST_P(Accuracy, RarePreyKeepsItsDigits) {
  const Solution solution =
      run_to(100, classic + "x(0) = 40; y(0) = 1", {.output{.times{50, 100}}});
  EXPECT_THAT(solution.table.column("x"), ElementsAre(near(2.76652514e-16), near(3.26789804e-14)));
  EXPECT_THAT(solution.table.column("y"), ElementsAre(near(0.307246631), near(1.91668233e-3)));
}

TEST_P(Accuracy, PreyRecoversFromBelowTheRangeOfADouble) {
  const Solution solution = run_to(1100, classic + "x(0) = 1000; y(0) = 1");
  EXPECT_THAT(solution.table.column("x"), testing::Contains(0.0));
  EXPECT_THAT(last(solution, "y"), near(1.0426e-37, 0.1));
}

TEST_P(Accuracy, AStateThatCanLeaveZeroIsNoPopulation) {
  EXPECT_THAT(last(run_to(6, "m = 0; x(0) = 0; x' = max(0.1*x, m); at 5: m = 1"), "x"), near(1));
  EXPECT_THAT(last(run_to(6, "x(0) = 0; x' = if(t > 5, max(x, 1), 0)"), "x"), near(1));
  EXPECT_THAT(last(run_to(8, "x(0) = 1; x' = if(t > 5, -max(x, 1), 0)"), "x"), near(-2));
  EXPECT_THAT(last(run_to(6, "p = 1; q = p; x(0) = 0; x' = x^q; at 1: p = 0"), "x"), near(5));
}

TEST_P(Accuracy, APulseThatAStateDrivesIsNotSteppedOver) {
  const std::string warming = "T(0) = 0; T' = 1; N(0) = 1; N' = N*";
  EXPECT_THAT(last(run_to(40, warming + "exp(-(T - 20)^2/2)"), "N"),
              near(std::exp(std::sqrt(2 * std::numbers::pi))));
  EXPECT_THAT(last(run_to(100, warming + "(tanh(T - 50) - tanh(T - 51))"), "N"), near(std::exp(2)));
}

TEST_P(Accuracy, AnEventScalesAPopulationThatPrintsAsZero) {
  const Solution solution = run_to(2, "r = -1000; x' = r*x; x(0) = 1; at 1: x = x/2, r = 1000");
  EXPECT_THAT(last(solution, "x"), near(0.5));
}

TEST_P(Accuracy, ReachesTheEdgeOfTheRangeOfADouble) {
  EXPECT_THAT(last(run_to(700, "x' = -x; x(0) = 1"), "x"), near(std::exp(-700)));
  // Both die out, and their ratio must stay defined while they do.
  const Solution solution = run_to(3000, R"(x' = x*(1 - x) - 2*x*y/(x + y); x(0) = 0.5
    y' = y*(1.5*x/(x + y) - 0.3); y(0) = 1)");
  EXPECT_TRUE(solution.status.ok()) << solution.status.explain();
  EXPECT_EQ(last(solution, "y"), 0);
}

TEST_P(Accuracy, AJacobianThatOverflowsDoesNotFreezeTheState) {
  const double exact = 100 * std::pow(1e-202, std::exp(-5));
  EXPECT_THAT(last(run_to(5, "x' = x*log(100/x); x(0) = 1e-200"), "x"), near(exact));
}

TEST_P(Accuracy, ConditionsSeeAPopulationThatPrintsAsZeroAsAlive) {
  const Solution solution = run_to(100, "x' = if(x > 0, x*2*(t - 50), 0); x(0) = 1; when x == 0");
  EXPECT_THAT(solution.table.column("x"), testing::Contains(0.0));
  EXPECT_THAT(last(solution, "x"), near(1));
  EXPECT_THAT(solution.events, testing::IsEmpty());
}

TEST_P(Accuracy, PatchesWithMigrationKeepTheirDigits) {
  const Solution solution = run_to(100, R"(m = 0.1
    x1' = x1 - x1*y1 + m*(x2 - x1); y1' = x1*y1 - y1; x1(0) = 40; y1(0) = 1
    x2' = x2 - x2*y2 + m*(x1 - x2); y2' = x2*y2 - y2; x2(0) = 40; y2(0) = 1)");
  EXPECT_THAT(last(solution, "x2"), near(3.26789804e-14));
  EXPECT_THAT(last(solution, "y1"), near(1.91668233e-3));
}

TEST_P(Accuracy, AnAbsentSpeciesStaysAbsent) {
  const Solution solution = run_to(400, R"(z' = z*(x - 0.2); x' = x*(1 - x) - 50*z*x - x*y
    y' = y*(x - 0.5); z(0) = 0; x(0) = 0.3; y(0) = 0.2)",
                                   {.solve{.max_step = 1}});
  EXPECT_THAT(solution.table.column("z"), Each(0.0));
  EXPECT_THAT(last(solution, "x"), near(0.5));
  EXPECT_THAT(last(solution, "y"), near(0.5));
}

TEST_P(Accuracy, FastDecayTakesFewSteps) {
  const Solution solution = run_to(10, "x' = -1e6*x; y' = -y; x(0) = 1; y(0) = 1");
  EXPECT_THAT(solution.table.column("x"), Each(testing::Ge(0.0)));
  EXPECT_THAT(last(solution, "y"), near(std::exp(-10)));
  EXPECT_LT(solution.stats.work.steps, 2000U);
}

TEST_P(Accuracy, DoesNotDependOnTheUnits) {
  for (const double scale : {1e-40, 1e-12, 1e12}) {
    const Solution solution =
        run_to(10, "x' = v; v' = -x; x(0) = 1; v(0) = 0", {.set{{"x", scale}}});
    EXPECT_THAT(last(solution, "x"), near(scale * std::cos(10)));
  }
}

TEST_P(Accuracy, AStateThatOnlyLooksLikeAPopulationCrossesZero) {
  EXPECT_THAT(last(run_to(2, "x' = x*(-1/x); x(0) = 1", {.output{.points = 2}}), "x"), near(-1));
}

TEST_P(Accuracy, ASaturatingLossStillActsOnARarePopulation) {
  // With u = exp(x) - 1, u' = -u.
  const Solution solution =
      run_to(800, "x' = -(1 - exp(-x)); x(0) = 1", {.output{.times{100, 800}}});
  EXPECT_THAT(solution.table.column("x"),
              ElementsAre(near((std::numbers::e - 1) * std::exp(-100)), 0.0));
}

TEST_P(Accuracy, ABriefPulseOfGrowthIsSeen) {
  const Solution solution = run_to(100, "x' = x*(-0.1 + 5*exp(-((t - 60)/0.5)^2)); x(0) = 1");
  EXPECT_THAT(last(solution, "x"), near(std::exp(2.5 * std::sqrt(std::numbers::pi) - 10)));
}

TEST_P(Accuracy, ARateThatIsAllRoundingDoesNotCrawl) {
  const Solution solution = run_to(10, R"(a' = -a/3; b' = -b*(1/7)*(7/3); a(0) = 1; b(0) = 1
    gap' = a - b; gap(0) = 0)");
  EXPECT_TRUE(solution.status.ok()) << solution.status.explain();
  EXPECT_NEAR(last(solution, "gap"), 0, 1e-7);
  EXPECT_LT(solution.stats.work.steps, 5000U);
}

TEST_P(Accuracy, AChainLeavesZeroLateInTheRun) {
  const Solution solution = run_to(1e6 + 1, R"(a' = if(t > 1e6, 1, 0); b' = a; c' = b; d' = c
    a(0) = 0; b(0) = 0; c(0) = 0; d(0) = 0)");
  EXPECT_TRUE(solution.status.ok()) << solution.status.explain();
  EXPECT_THAT(last(solution, "d"), near(1.0 / 24));
}

TEST_P(Accuracy, AnInfiniteJacobianAtTheStartDoesNoHarm) {
  const std::string model = "h = 1; x' = 1 - x; y' = x^h - y; x(0) = 0; y(0) = 0";
  EXPECT_THAT(last(run_to(5, model, {.set{{"h", 0.5}}}), "y"), near(0.975121454615));
  EXPECT_THAT(last(run_to(5, model, {.set{{"h", 2}}}), "y"), near(0.932575130079));
}

TEST_P(Accuracy, NoRateIsAskedForPastTheEnd) {
  const Solution solution = run_to(1, "x' = sqrt(1 - t); x(0) = 0");
  EXPECT_TRUE(solution.status.ok()) << solution.status.explain();
  EXPECT_THAT(last(solution, "x"), near(2.0 / 3));
}

TEST_P(Accuracy, AStateThatRunsOutStaysAtZero) {
  const Solution solution = run_to(3, "x' = -sqrt(x); x(0) = 1", {.output{.times{1, 3}}});
  EXPECT_THAT(solution.table.column("x"), ElementsAre(near(0.25), 0.0))
      << solution.status.explain();
}

TEST_P(Accuracy, RobertsonStaysPositiveAndReachesThePublishedValues) {
  if (!method().stiff) GTEST_SKIP() << "for stiff methods";
  const Solution solution = run_to(1e11, R"(a' = -0.04*a + 1e4*b*c; b' = 0.04*a - 3e7*b^2 - 1e4*b*c
    c' = 3e7*b^2; a(0) = 1; b(0) = 0; c(0) = 0)",
                                   {.output{.times{40, 1e11}}});
  EXPECT_THAT(solution.table.column("a"),
              ElementsAre(near(0.7158270687), near(2.083340149701255e-8)));
  EXPECT_THAT(solution.table.column("b"),
              ElementsAre(near(9.18553476e-6), near(8.333360770334713e-14)));
}

TEST_P(Accuracy, OutputTimesDoNotChangeTheSolution) {
  const std::string model = classic + "x(0) = 20; y(0) = 1; when x < 1: y = y*1.1";
  EXPECT_EQ(last(run_to(30, model, {.output{.points = 2}}), "x"),
            last(run_to(30, model, {.output{.points = 1000}}), "x"));
}

TEST_P(Accuracy, ASolverRepeatsARunBitForBit) {
  const auto system =
      shared_registry().parse(classic + "x(0) = 2; y(0) = 1; z' = x - 50*z; z(0) = 0");
  Solver solver(system, shared_registry(), {.to = 30, .method = GetParam()});
  const auto end_from = [&](double start) {
    solver.run(resolve(system->model(), {{"x", start}})).require();
    return std::vector(solver.end().states.begin(), solver.end().states.end());
  };
  const std::vector<double> first = end_from(2);
  EXPECT_NE(end_from(30), first);
  EXPECT_EQ(end_from(2), first);
}

INSTANTIATE_TEST_SUITE_P(Adaptive, Accuracy, testing::ValuesIn(method_names(true)), name_of_method);

TEST(Automatic, ChangesMethodBothWays) {
  // Stiff only while t is between 10 and 20; the solution is sin(t) throughout.
  const Solution solution = solve_text(
      "x' = cos(t) - if(t > 10 and t < 20, 1e6, 0.1)*(x - sin(t)); x(0) = 0", {.solve{.to = 2000}});
  EXPECT_NEAR(last(solution, "x"), std::sin(2000), 1e-6);
  EXPECT_GE(solution.stats.method_switches, 2U);
  EXPECT_LT(solution.stats.work.steps, 10'000U);
}

TEST(LargeSums, LeaveOutWhatTheirConditionDoes) {
  const std::string web =
      "n = 40; A[i,j] = if(j > i, 1, 0) for i in 1..n, j in 1..n\n"
      "x[i]' = 0 for i in 1..n; x[i](0) = if(i == 1, 0, 2) for i in 1..n; d[i] = n - i for i in "
      "1..n; output h\n";
  const Solution logs =
      solve_text(web + "h[i] = sum(A[i,j]*log(x[j]) for j in 1..n if j > i) for i in 1..n", {});
  EXPECT_THAT(last(logs, "h[38]"), near(2 * std::numbers::ln2));
  const Solution means = solve_text(
      web + "h[i] = sum(A[i,j]*x[j]/d[i] for j in 1..n if A[i,j] > 0) for i in 1..n", {});
  EXPECT_THAT(last(means, "h[3]"), near(2));
  EXPECT_EQ(last(means, "h[40]"), 0);
}

}  // namespace
}  // namespace lotka::test
