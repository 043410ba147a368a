// A run that cannot go on says when, where and why, and keeps its rows.
#include <numbers>

#include "solve/method_fixture.hpp"

namespace lotka::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using Cause = Status::Cause;

class Failures : public UnderEachMethod {};

TEST_P(Failures, ANanAtTheStartNamesTheOperation) {
  const Status logarithm = run_to(1, "K = -1\nx(0) = 1\nx' = x*log(K/x)").status;
  EXPECT_EQ(logarithm.cause, Cause::not_a_number);
  EXPECT_THAT(logarithm.message,
              AllOf(HasSubstr("log of a negative number"), HasSubstr(":3: x' =")));
  const Status ratio = run_to(1, "x' = x - x*y/(x + y); y' = -y; x(0) = 0; y(0) = 0").status;
  EXPECT_EQ(ratio.cause, Cause::not_a_number);
  EXPECT_THAT(ratio.message, HasSubstr("0/0"));
}

TEST_P(Failures, ANanLaterKeepsTheRowsSoFar) {
  const Solution solution = run_to(2, "x' = -1; y' = sqrt(x); x(0) = 1.005; y(0) = 0");
  EXPECT_EQ(solution.status.cause, Cause::not_a_number);
  EXPECT_THAT(solution.status.time, near(1.005));
  EXPECT_THAT(solution.status.message, AllOf(HasSubstr("'y'"), HasSubstr("square root")));
  EXPECT_EQ(solution.table.size(), 101U);
}

TEST_P(Failures, ABlowUpIsCalledOne) {
  const Solution solution =
      run_to(2, "x' = x*(1 + y); y' = y*(1 + x); x(0) = 1; y(0) = 1", {.output{.every = 0.5}});
  EXPECT_THAT(last(solution, "x"), near(4.69348449872));
  EXPECT_THAT(solution.status.message, HasSubstr("'x' grows without bound"));
  EXPECT_THAT(solution.status.time, near(std::numbers::ln2));
  for (const std::string rate : {"x^2", "x^3", "1 + x^2", "exp(x)", "1000*x"}) {
    const Status status = run_to(2, "x(0) = 1; x' = " + rate).status;
    EXPECT_EQ(status.cause, Cause::unbounded) << rate << ": " << status.explain();
  }
}

TEST_P(Failures, ASingularRateEndsTheRun) {
  const Status status = run_to(1, "x' = -1/x; x(0) = 1").status;
  EXPECT_FALSE(status.ok());
  EXPECT_THAT(status.time, near(0.5));
  EXPECT_THAT(status.message, HasSubstr("'x'"));
}

TEST_P(Failures, NoMethodCreepsThroughAPole) {
  for (const std::string rate : {"1/(1 - t)", "1/(1 - t)^2", "tan(pi*t/2)", "0.5/(2 - x)"}) {
    const Status status = run_to(2, "x(0) = 1; x' = " + rate).status;
    EXPECT_FALSE(status.ok()) << rate;
    EXPECT_THAT(status.time, near(1)) << rate;
  }
}

TEST_P(Failures, ASpentBudgetEndsTheRun) {
  const Solution solution = run_to(1000, classic + "x(0) = 2; y(0) = 1", {.solve{.budget = 50}});
  EXPECT_EQ(solution.status.cause, Cause::budget);
  EXPECT_EQ(solution.stats.work.steps, 50U);
}

INSTANTIATE_TEST_SUITE_P(Adaptive, Failures, testing::ValuesIn(method_names(true)), name_of_method);

TEST(Failure, AFixedStepThatOverflowsSuggestsASmallerOne) {
  const Status status =
      solve_text("x' = -x^3; x(0) = 10", {.solve{.method = "euler", .step = 0.5}}).status;
  EXPECT_EQ(status.cause, Cause::unbounded);
  EXPECT_THAT(status.hint, HasSubstr("smaller step"));
}

TEST(Failure, AnActionThatGivesNanIsNamed) {
  const Solution solution = solve_text("x' = 0; x(0) = -1; cull: at 1: x = sqrt(x)", {});
  EXPECT_THAT(solution.status.message, AllOf(HasSubstr("cull"), HasSubstr("square root")));
  EXPECT_EQ(last(solution, "x"), -1);
}

TEST(Failure, TheCallerCanInterrupt) {
  const RunOptions options{.solve{.to = 1e9, .keep_going = [](double) { return false; }}};
  EXPECT_EQ(solve_text(classic + "x(0) = 2; y(0) = 1", options).status.cause, Cause::interrupted);
}

TEST(Failure, BadOptionsAreRefusedByName) {
  const auto refuses = [](const RunOptions& options, const char* cause) {
    EXPECT_THAT([&] { static_cast<void>(solve_text("x' = 1; x(0) = 0", options)); },
                testing::ThrowsMessage<Error>(HasSubstr(cause)));
  };
  refuses({.solve{.rtol = -1}}, "'rtol' is -1");
  refuses({.solve{.to = HUGE_VAL}}, "'to' is inf");
  refuses({.solve{.method = "rk4"}}, "needs a 'step'");
  refuses({.solve{.method = "rk4", .step = 1e-12}}, "limit");
  refuses({.output{.points = 0}}, "'points' is 0");
  refuses({.output{.points = 3, .every = 1}}, "only one of");
  refuses({.output{.times{11}}}, "outside the run");
  refuses({.output{.columns{"y"}}}, "named 'y'");
}

}  // namespace
}  // namespace lotka::test
