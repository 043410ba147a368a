// Estimates, their uncertainty, and the search.
#include "support.hpp"
#include "support/paths.hpp"

namespace lotka::test {
namespace {

using testing::HasSubstr;

constexpr const char* logistic =
    "r = 1 in 0..inf; K = 10 in 0..inf; x(0) = 1 in 0..inf; x' = r*x*(1 - x/K)";

// Regressing 1, 3, 2, 5, 4 on 0..4 gives 1.4 + 0.8*t, SS = 3.6 and s² = 1.2; t(3) is 3.182446.
constexpr const char* five_points = "t,x\n0,1\n1,3\n2,2\n3,5\n4,4\n";

TEST_F(Fitting, AStraightLineMatchesLinearRegression) {
  for (const bool profile : {false, true}) {
    const Value& found =
        fit("b = 5; x(0) = -3; x' = b", five_points, {{"residuals", "raw"}, {"profile", profile}});
    EXPECT_NEAR(found["ss"].number(), 3.6, 1e-8);
    EXPECT_EQ(found["n"].number(), 5);
    EXPECT_NEAR(found["aic"].number(), 5 * std::log(3.6 / 5) + 4, 1e-7);
    EXPECT_NEAR(value("b"), 0.8, 1e-5);
    EXPECT_NEAR(value("x"), 1.4, 1e-5);
    EXPECT_NEAR(about("b")["se"].number(), std::sqrt(0.12), 1e-7);
    EXPECT_NEAR(about("b")["lower"].number(), 0.8 - 3.182446 * std::sqrt(0.12), 1e-4);
    EXPECT_NEAR(about("x")["upper"].number(), 1.4 + 3.182446 * std::sqrt(0.72), 1e-4);
    EXPECT_NEAR(found["correlations"]["b"]["x"].number(), -2 / std::sqrt(6), 1e-7);
    EXPECT_NEAR(rows.column("residual")[1], 0.8, 1e-5);
  }
}

TEST_F(Fitting, EachScaleHasItsOwnMean) {
  const auto mean = [&](const char* scale) {
    fit("x(0) = 1 in 0..inf; x' = 0", "t,x\n0,1\n1,4\n2,16\n", {{"residuals", scale}});
    return value("x");
  };
  EXPECT_NEAR(mean("raw"), 7, 1e-4);
  EXPECT_NEAR(mean("sqrt"), 49.0 / 9, 1e-4);
  EXPECT_NEAR(mean("log"), 4, 1e-4);
}

TEST_F(Fitting, IntervalsHoldTheTruthNineteenTimesInTwenty) {
  Noise noise;
  int held = 0;
  constexpr int trials = 300;
  for (int trial = 0; trial < trials; ++trial) {
    const auto counts = [&](double t) {
      return 12 / (1 + 23 * std::exp(-0.8 * t)) * std::exp(0.1 * noise());
    };
    fit(logistic, sampled("x", 11, counts),
        {{"starts", 1}, {"profile", trial % 2 == 0}, {"threads", 1}});
    for (const auto& [name, truth] : {std::pair{"r", 0.8}, {"K", 12.0}, {"x", 0.5}}) {
      held += about(name)["lower"].number() < truth && truth < about(name)["upper"].number();
    }
  }
  EXPECT_NEAR(held / (3.0 * trials), 0.95, 0.025);
}

TEST_F(Fitting, FindsAFrequencyFarFromTheGuessAndNotItsAlias) {
  const std::string data = sampled("x", 40, [](double t) { return 3 * std::cos(0.7 * t); });
  for (const char* guess : {"w=0.02", "w=5"}) {
    fit("w = 1 in 0..inf; x(0) = 1; v(0) = 1; x' = v; v' = -w^2*x", data, {{"set", guess}});
    EXPECT_NEAR(value("w"), 0.7, 1e-6) << guess;
    EXPECT_NEAR(value("v"), 0, 1e-5) << guess;
  }
}

TEST_F(Fitting, RecoversASimulatedCycleOnAnyNumberOfThreads) {
  const auto on = [&](int threads) {
    fit("extends rosenzweig-macarthur", "",
        {{"data", source_path("scripts/examples/simulated-counts.csv")}, {"threads", threads}});
    return value("K");
  };
  EXPECT_EQ(on(1), on(3));
  for (const auto& [name, truth] :
       {std::pair{"r", 0.9}, {"K", 400.0}, {"a", 0.01}, {"h", 0.6}, {"e", 0.5}, {"m", 0.25}}) {
    EXPECT_NEAR(value(name), truth, 3 * about(name)["se"].number()) << name;
    EXPECT_NEAR(value(name) / truth, 1, 0.3) << name;
  }
}

TEST_F(Fitting, AGuessThatBlowsUpOnlyLosesThatStart) {
  const char* model = "k = 5 in 0..inf; x(0) = 1; x' = k*x^2";
  const std::string data = sampled("x", 8, [](double t) { return 1 / (1 - 0.1 * t); });
  fit(model, data);
  EXPECT_NEAR(value("k"), 0.1, 1e-7);
  EXPECT_THAT([&] { fit(model, data, {{"starts", 1}}); },
              testing::ThrowsMessage<Failure>(HasSubstr("without bound")));
}

TEST_F(Fitting, SaysUnaskedThatACapacityHasNoUpperLimit) {
  Noise noise;
  fit(logistic, sampled("x", 9, [&](double t) { return std::exp(0.3 * t + 0.1 * noise()); }));
  EXPECT_TRUE(about("K")["upper"].is_null());
  EXPECT_GT(about("K")["lower"].number(), 10);
  EXPECT_THAT(outcome.text, HasSubstr("unbounded"));
  EXPECT_THAT(listener.heard, HasSubstr("no upper limit on 'K'"));
}

TEST_F(Fitting, WarnsOfParametersThatCannotBeToldApart) {
  fit("birth = 2; death = 1; x(0) = 1; x' = (birth - death)*x", five_points);
  EXPECT_THAT(listener.heard, HasSubstr("cannot tell 'birth' and 'death' apart"));
  EXPECT_TRUE(about("birth")["se"].is_null());
  EXPECT_FALSE(about("x")["se"].is_null());
}

TEST_F(Fitting, StopsAtABoundAndSaysSo) {
  fit("b = 0.2 in 0..0.5; x(0) = 1; x' = b", five_points, {{"residuals", "raw"}});
  EXPECT_EQ(value("b"), 0.5);
  EXPECT_NEAR(value("x"), 2, 1e-4);
  EXPECT_EQ(about("b")["upper"].number(), 0.5);
  EXPECT_THAT(listener.heard, HasSubstr("'b' sits on its bound"));
}

TEST_F(Fitting, LeavesABoundThatItStartsOn) {
  fit("b = 0 in 0..inf; x(0) = 1; x' = b", five_points, {{"residuals", "raw"}, {"starts", 1}});
  EXPECT_NEAR(value("b"), 0.8, 1e-4);
}

TEST_F(Fitting, ComparesWithTheStateBeforeAnEvent) {
  const auto level = [](double t) {
    return (t > 0 ? 5 * std::exp(-0.3 * t) : 0) + (t > 4 ? 5 * std::exp(-0.3 * (t - 4)) : 0);
  };
  fit("k = 1; dose = 1; x(0) = 0; x' = -k*x; at 0, 4, 8: x = x + dose", sampled("x", 8, level));
  EXPECT_NEAR(value("k"), 0.3, 1e-7);
  EXPECT_NEAR(value("dose"), 5, 1e-6);
  EXPECT_TRUE(about("x").is_null());
}

TEST_F(Fitting, FitsAQuantityAndLeavesWhatFollowsOrHasNoBearing) {
  const Value& found =
      fit("half = 1 in 0..inf; k = log(2)/half; q = 3; s = 1\nx(0) = 8; y(0) = 1\n"
          "x' = -k*x; y' = s*x; catch = q*x",
          sampled("catch", 6, [](double t) { return 4 * std::exp2(-t / 3); }));
  EXPECT_NEAR(value("half"), 3, 1e-6);
  EXPECT_NEAR(value("q") * value("x"), 4, 1e-6);
  EXPECT_EQ(found["k"].number(), 3);
}

TEST_F(Fitting, SharesParametersBetweenExperiments) {
  const auto data = [&](const char* file, double x, double y) {
    std::string text = "t,x,y\n";
    for (int t = 0; t < 5; ++t) {
      const double rate = y == 0 ? 0.5 : 0.5 - 0.1 * y;
      text += fmt::format("{},{},{}\n", t, x * std::exp(rate * t), y == 0 ? 99 : y);
    }
    return folder.write(file, text);
  };
  const Value& found =
      fit("r = 1; c = 1; x(0) = 1; y(0) = 1; x' = x*(r - c*y); y' = -y*0", "",
          {{"data", Value::List{data("both.csv", 2, 3), data("alone.csv", 7, 0) + ":y=0"}},
           {"separate", "x"}});
  EXPECT_EQ(found["n"].number(), 15);
  EXPECT_NEAR(value("r"), 0.5, 1e-7);
  EXPECT_NEAR(value("c"), 0.1, 1e-7);
  EXPECT_NEAR(value("x@1"), 2, 1e-6);
  EXPECT_NEAR(value("x@2"), 7, 1e-6);
}

TEST_F(Fitting, OfTwoEqualFitsTakesTheOneNearTheGuessAndNamesTheOther) {
  Noise noise;
  const auto level = [&noise](double t) {
    return 100 / 32.0 * 1.5 / 1.42 * (std::exp(-0.08 * t) - std::exp(-1.5 * t)) *
           (1 + 0.02 * noise());
  };
  fit("ka = 1; ke = 0.1; V = 10; gut(0) = 100; c(0) = 0; gut' = -ka*gut; c' = ka*gut/V - ke*c",
      sampled("c", 20, level), {{"fit", "ka,ke,V"}});
  EXPECT_NEAR(value("V"), 32, 2);
  EXPECT_THAT(listener.heard, testing::HasSubstr("another fit is about as good"));
}

TEST_F(Fitting, LeavesAPlateauOfManyPowersOfTen) {
  const auto rising = [](double t) { return 6e7 / (1 + (6e7 / 100 - 1) * std::exp(-0.3 * t)); };
  fit("b = 1; x(0) = 100; x' = b*x*(6e7 - x)", sampled("x", 60, rising), {{"fit", "b"}});
  EXPECT_NEAR(value("b"), 5e-9, 1e-14);
}

}  // namespace
}  // namespace lotka::test
