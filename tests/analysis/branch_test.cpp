#include <cmath>
#include <numbers>

#include "analysis/analyse.hpp"

namespace lotka::test {
namespace {

using testing::Contains;
using testing::Field;
using testing::HasSubstr;

struct ExpectedBifurcation {
  std::string kind;
  double value;
  std::string criticality{};
  double tolerance = 1e-9;
};

Invoked expect_bifurcations(const std::string& model, const std::string& vary,
                            const std::vector<ExpectedBifurcation>& expected) {
  SCOPED_TRACE(model);
  Invoked result = analyse("branch", model, {{"vary", vary}}, true);
  const Value::List& found = result["bifurcations"].list();
  EXPECT_EQ(result.failure, "");
  EXPECT_EQ(found.size(), expected.size()) << result.text;
  for (std::size_t k = 0; k < std::min(found.size(), expected.size()); ++k) {
    EXPECT_EQ(found[k]["kind"].text(), expected[k].kind);
    EXPECT_NEAR(found[k]["value"].number(), expected[k].value, expected[k].tolerance);
    if (expected[k].kind != "hopf") continue;
    EXPECT_EQ(found[k]["criticality"].text(), expected[k].criticality);
  }
  return result;
}

TEST(Branch, EnrichmentLetsThePredatorInAndThenMakesItCycle) {
  const Invoked result = expect_bifurcations(
      rosenzweig, "K=0.1..6", {{"transcritical", 0.5}, {"hopf", 3, "supercritical"}});
  const std::size_t last = result.rows.size() - 1;
  EXPECT_THAT(result.rows.texts(last), testing::ElementsAre("cycle", "stable"));
  EXPECT_EQ(result.rows.column("K")[last], 6);
  const Invoked cycle = analyse("cycle", rosenzweig + "K = 6");
  EXPECT_NEAR(result.rows.column("period")[last] / cycle["period"].number(), 1, 1e-6);
  EXPECT_NEAR(result.rows.column("min(prey)")[last] / cycle["min"]["prey"].number(), 1, 1e-5);
  EXPECT_THAT(result.figure->panels[0].notes, Contains(Field(&Panel::Note::text, "Hopf 3")));
}

TEST(Branch, RangesMayBeWideOrEndWhereTheModelDoes) {
  const std::vector<ExpectedBifurcation> both{{"transcritical", 0.5}, {"hopf", 3, "supercritical"}};
  expect_bifurcations(rosenzweig, "K=0..4", both);
  expect_bifurcations(rosenzweig, "K=0.001..30", both);
  expect_bifurcations(rosenzweig + "K = 2*supply; supply = 1", "supply=0.1..2",
                      {{"transcritical", 0.25}, {"hopf", 1.5, "supercritical"}});
}

TEST(Branch, GoesRoundFolds) {
  const Invoked result = expect_bifurcations("extends harvesting", "H=0..40", {{"fold", 25}});
  EXPECT_NEAR(result["bifurcations"].list()[0]["state"]["N"].number(), 50, 1e-7);
  const double edge = 2 / std::sqrt(27.0);
  expect_bifurcations("x' = p + x - x^3; x(0) = 0; p = 0", "p=-100..100",
                      {{"fold", -edge}, {"fold", edge}});
  expect_bifurcations("x' = 1 - x^2 - p^2; x(0) = 0; p = 0", "p=-2..2",
                      {{"fold", -1}, {"fold", 1}});
}

TEST(Branch, SwitchesWhereBranchesCross) {
  expect_bifurcations("x' = (x - p^2)*(1 + p - x); x(0) = 1; p = 0", "p=0..3",
                      {{"transcritical", std::numbers::phi}});
  const Invoked result =
      analyse("branch", "extends lorenz", {{"vary", "rho=0.5..30"}, {"no_cycles", true}});
  const Value::List& found = result["bifurcations"].list();
  ASSERT_EQ(found.size(), 3U) << result.text;
  EXPECT_EQ(found[0]["kind"].text(), "pitchfork");
  EXPECT_NEAR(found[0]["value"].number(), 1, 1e-9);
  EXPECT_NEAR(found[2]["value"].number(), 470.0 / 19, 1e-9);
  EXPECT_EQ(found[2]["criticality"].text(), "subcritical");
}

TEST(Branch, KeepsConservedSums) {
  expect_bifurcations(
      "S' = 0.05*R - b*S*I; I' = b*S*I - 0.1*I; R' = 0.1*I - 0.05*R\n"
      "b = 1; S(0) = 1.9; I(0) = 0.1; R(0) = 0",
      "b=0.01..1", {{"transcritical", 0.05}});
}

TEST(Branch, UnstableCyclesTurnAtAFold) {
  // The radius r obeys r' = r*(p + r^2 - r^4).
  const Invoked result = expect_bifurcations(
      "s = x^2 + y^2; g = p + s - s^2; x' = g*x - y; y' = g*y + x; x(0) = 1; y(0) = 0; p = 0",
      "p=-1..1", {{"fold of cycles", -0.25, "", 1e-6}, {"hopf", 0, "subcritical"}});
  // With an eigenvector of length 1, the coefficient is twice that of r^3.
  EXPECT_NEAR(result["bifurcations"].list()[1]["lyapunov_coefficient"].number(), 2, 1e-8);
  const std::vector<double> p = result.rows.column("p");
  const std::vector<double> radius = result.rows.column("max(x)");
  for (std::size_t row = 0; row < p.size(); ++row) {
    const double s = radius[row] * radius[row];
    if (result.rows.texts(row)[0] != "cycle" || result.rows.texts(row)[1] == "neutral") continue;
    EXPECT_NEAR(p[row] + s - s * s, 0, 1e-6);
    EXPECT_EQ(result.rows.texts(row)[1], s > 0.5 ? "stable" : "unstable");
  }
}

TEST(Branch, CyclesJoinTwoHopfPointsOnce) {
  const Invoked result = expect_bifurcations(
      "g = 0.01 - p^2 - x^2 - y^2; x' = g*x - y; y' = g*y + x; x(0) = 1; y(0) = 0; p = 0",
      "p=-9..11", {{"hopf", -0.1, "supercritical"}, {"hopf", 0.1, "supercritical"}});
  EXPECT_EQ(result.rows.column("branch").back(), 2);
}

TEST(Branch, MayEndAtASwitch) {
  expect_bifurcations("x' = x*(1 - x/100) - if(x > 60, H, 0); x(0) = 10; H = 1", "H=0..40",
                      {{"border collision", 24, "", 1e-6}});
}

TEST(Branch, LorenzCyclesEndAtThePublishedHomoclinicOrbit) {
  const Invoked result =
      analyse("branch", "extends lorenz", {{"vary", "rho=10..25"}, {"within", "x=1..inf"}});
  EXPECT_EQ(result.failure, "");
  EXPECT_NEAR(result.rows.column("rho").back(), 13.9265, 1e-3);
  EXPECT_THAT(result.text, HasSubstr("grows without bound"));
}

TEST(Branch, NeutralCentresAreNoBifurcations) {
  expect_bifurcations("extends lotka-volterra", "alpha=0.05..1", {});
}

TEST(Branch, BadInputIsRefused) {
  EXPECT_THAT(refusal("branch", rosenzweig), HasSubstr("--vary"));
  EXPECT_THAT(refusal("branch", rosenzweig, {{"vary", "k=1..2"}}), HasSubstr("'K'"));
  EXPECT_THAT(refusal("branch", rosenzweig, {{"vary", "K=-1..2"}}), HasSubstr("must stay in"));
  EXPECT_THAT(refusal("branch", rosenzweig, {{"vary", "K=1..1"}}), HasSubstr("different ends"));
  EXPECT_THAT(refusal("branch", "extends food-web", {{"vary", "n=2..4"}}), HasSubstr("shapes"));
  EXPECT_THROW(analyse("branch", "x' = p + x^2; x(0) = 0; p = 1", {{"vary", "p=1..2"}}), Failure);
}

TEST(Branch, InventsNoSumWhereOneTermSwampsTheRest) {
  const auto threshold = [](const std::string& model, const char* range) {
    const Invoked result = analyse("branch", model, {{"vary", range}});
    EXPECT_EQ(result["bifurcations"].list().size(), 1U) << result.text;
    return result["bifurcations"].list().at(0)["value"].number();
  };
  EXPECT_NEAR(
      threshold("b = 0.5; N = 1e9; S' = 1e-4*N - b*S*I/N - 1e-4*S; E' = b*S*I/N - 0.2001*E\n"
                "I' = 0.2*E - 0.1001*I; S(0) = N; E(0) = 0; I(0) = 1",
                "b=0.01..1"),
      0.2001 * 0.1001 / 0.2, 1e-8);
  EXPECT_NEAR(
      threshold("k = 2.4e-8; T' = 1e4 - 0.01*T - k*T*V; I' = k*T*V - I; V' = 3000*I - 23*V\n"
                "T(0) = 1e6; I(0) = 0; V(0) = 1e-3",
                "k=1e-9..1e-7"),
      23 / 3e9, 1e-15);
}

}  // namespace
}  // namespace lotka::test
