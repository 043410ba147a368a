// Conditions that are easy to miss, or to see twice.
#include <numbers>

#include "solve/method_fixture.hpp"

namespace lotka::test {
namespace {

using testing::ElementsAre;
using testing::SizeIs;

class Conditions : public UnderEachMethod {
 protected:
  static std::vector<double> firings(const std::string& condition, double end) {
    return event_times(run_to(end, "s' = 1; s(0) = 0; when " + condition));
  }
};

TEST_P(Conditions, AnEqualityHoldsForEveryEventOfItsInstant) {
  const Solution solution = run_to(1,
                                   "x' = -x; x(0) = 1; n' = 0; n(0) = 0\n"
                                   "when t == 0.5: n += 1; when t == 0.5: n += 10; when x == 0.5: "
                                   "n += 100; when x == 0.5: x = 1; when x == 0.5: n += 1000");
  EXPECT_EQ(last(solution, "n"), 111);
  EXPECT_THAT(last(solution, "x"), near(2 / std::numbers::e));
}

TEST_P(Conditions, AJumpPassesNoValueBetweenItsEnds) {
  EXPECT_THAT(firings("mod(t, 365) == 100", 1000),
              ElementsAre(100, near(465, 1e-12), near(830, 1e-12)));
  EXPECT_THAT(firings("mod(s, 2) == 1", 10.5), SizeIs(5));
  EXPECT_THAT(firings("floor(t) == 2.5", 5), SizeIs(0));
  EXPECT_THAT(firings("floor(t) == 2", 5), ElementsAre(2));
  EXPECT_THAT(firings(R"(series([0, 1, 2], [0, 9, 9], "hold") == 4)", 2), SizeIs(0));
}

TEST_P(Conditions, AJumpReachesItsEnds) {
  EXPECT_THAT(firings("mod(t, 7) == 0", 30), ElementsAre(0, 7, 14, 21, 28));
  EXPECT_THAT(firings("mod(t, 0.3) == 0", 10), SizeIs(34));
  EXPECT_THAT(firings("mod(s + 0.1, 0.3) == 0", 10), SizeIs(33));
  EXPECT_THAT(firings("mod(0.1 - s, 0.3) == 0", 9.9), SizeIs(33));
}

TEST_P(Conditions, NoneIsLostInALongStep) {
  // The peaks at pi/2 + 2*pi*k pass 1.9 for k from 716 to 1591.
  EXPECT_THAT(firings("sin(t) + t/5000 > 1.9", 10000), SizeIs(876));
  EXPECT_THAT(firings("sin(2*pi*t) + 0.001*t > 1.5", 1000), SizeIs(500));
  EXPECT_THAT(firings("sin(2*pi*s) + 0.001*s > 1.5", 1000), SizeIs(500));
  EXPECT_THAT(firings("exp(-(s - 50)^2) > 0.5", 300),
              ElementsAre(near(50 - std::sqrt(std::numbers::ln2))));
}

TEST_P(Conditions, APoleIsNoEquality) {
  EXPECT_THAT(firings("tan(t) == 1", 2), ElementsAre(near(std::numbers::pi / 4)));
  EXPECT_THAT(firings("1/(s - 1) == 5", 2.1), ElementsAre(near(1.2)));
}

TEST_P(Conditions, ABounceAtAnEqualityFiresOnce) {
  const Solution solution =
      run_to(2.7, "x' = v; v' = -2; x(0) = 1; v(0) = 0; when x == 0: v = -v/2");
  EXPECT_THAT(event_times(solution), ElementsAre(near(1), near(2), near(2.5)));
}

TEST_P(Conditions, AnActionSeesTheTimeAsItsConditionDid) {
  const Solution solution =
      run_to(30, "y' = 0; y(0) = 0; z' = 0; z(0) = 0; when t > 3: y = if(t > 3, 1, 2), z = t");
  EXPECT_EQ(last(solution, "y"), 1);
  EXPECT_EQ(last(solution, "z"), 3);
}

TEST_P(Conditions, ARowAtTheTimeOfACounterShowsTheStateAfterIt) {
  const Solution solution =
      run_to(6, "n' = 0; n(0) = 0; when t >= n + 1: n += 1", {.output{.times{3, 6}}});
  EXPECT_THAT(solution.table.column("n"), ElementsAre(3, 6));
}

TEST_P(Conditions, AnActionAtAWholeTimeSeesThatTime) {
  const std::string still = "y' = 0; y(0) = 0\n";
  EXPECT_EQ(last(run_to(10, still + "when t >= 5: y = ceil(t)"), "y"), 5);
  EXPECT_EQ(last(run_to(10, still + "when t == 5: y = if(t <= 5, 1, 2)"), "y"), 1);
  EXPECT_EQ(last(run_to(10, still + "when mod(t, 1) == 0: y += ceil(t)"), "y"), 55);
}

TEST_P(Conditions, BouncesPileUpOnAnyFloor) {
  // The fall takes 1, and the flights 1, 1/2, 1/4, ….
  for (const std::string bounce :
       {"h <= f: v = -v/2", "h < f: v = -v/2, h = f", "h == f: v = -v/2, h = f"}) {
    const Solution solution =
        run_to(10, "f = 0.3; h' = v; v' = -2; h(0) = f + 1; v(0) = 0; when " + bounce);
    EXPECT_EQ(solution.status.cause, Status::Cause::chatter) << bounce;
    EXPECT_THAT(solution.status.time, near(3, 1e-3)) << bounce;
  }
}

INSTANTIATE_TEST_SUITE_P(Adaptive, Conditions, testing::ValuesIn(method_names(true)),
                         name_of_method);

TEST(Clocks, LoseNoTimeByBeingReset) {
  const Solution solution =
      solve_text("x' = 1; x(0) = 0; when x >= 1: x = 0", {.output{.points = 11}});
  EXPECT_THAT(solution.table.column("x"), testing::Each(testing::DoubleNear(0, 1e-13)));
}

TEST(Firings, ThatOnlyQuickenDoNotPileUp) {
  const Solution solution = solve_text("x' = x; x(0) = 1; next = 2; when x > next: next += 1", {});
  EXPECT_TRUE(solution.status.ok());
  EXPECT_EQ(solution.stats.events, 22025U);  // e^10 is 22026.47
}

}  // namespace
}  // namespace lotka::test
