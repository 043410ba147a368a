#include <cmath>
#include <numbers>

#include "language/builtins.hpp"
#include "language/expression.hpp"
#include "language/reading.hpp"

namespace lotka::test {
namespace {

using testing::DoubleEq;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

const std::string hares = R"(# Hares and lynx.
# A second comment.
alpha = 0.1  in 0..inf    # birth rate
beta  = 0.01 in 0..5
prey(0) = 100 in 0..inf   # hares
predator(0) = 20
prey'     = alpha*prey - beta*prey*predator
predator' = 0.005*prey*predator - 0.1*predator   # lynx
cull: every 1: prey = prey/2
run to = 20, points = 5
)";

TEST_F(Reading, AModelWithItsLabelsRangesAndOptions) {
  const Model model = parse(hares);
  EXPECT_EQ(model.title, "Hares and lynx.");
  EXPECT_THAT(names(model.states), ElementsAre("prey", "predator"));
  EXPECT_THAT(rates(model),
              ElementsAre(Pair("predator", DoubleEq(8)), Pair("prey", DoubleEq(-10))));
  EXPECT_EQ(model.parameters[0].label, "birth rate");
  EXPECT_EQ(model.parameters[1].range.high, 5);
  EXPECT_EQ(model.states[0].label, "hares");
  EXPECT_EQ(model.states[0].range.low, 0);
  EXPECT_EQ(model.states[1].label, "lynx");
  EXPECT_EQ(model.states[1].span.line(), 8);
  EXPECT_EQ(model.defaults["to"].number(), 20);
  EXPECT_TRUE(model.warnings.empty());
  EXPECT_FALSE(model.reshape);
}

TEST_F(Reading, ArithmeticAsOnTheBlackboard) {
  const double pi = std::numbers::pi;
  const std::vector<std::pair<std::string, double>> cases{{"1/2", 0.5},
                                                          {"-2^2", -4},
                                                          {"2^3^2", 512},
                                                          {"2^-1", 0.5},
                                                          {"2**3*2", 16},
                                                          {"1 - 2 - 3", -4},
                                                          {"8/4/2", 1},
                                                          {"2*-3", -6},
                                                          {"+.5 + 5. + 1e1 + 1E-1", 15.6},
                                                          {"1 < 2 < 3", 1},
                                                          {"3 > 2 > 2", 0},
                                                          {"not 1 < 2 or 1 and 0", 0},
                                                          {"if(2 != 2, nan, 3)", 3},
                                                          {"mod(-1, 3)", 2},
                                                          {"min(3, 1, 2)", 1},
                                                          {"max(3, 1, 4)", 4},
                                                          {"factorial(5)", 120},
                                                          {"ln(exp(2))", 2},
                                                          {"log10(1000)", 3},
                                                          {"sec(pi/3)", 2},
                                                          {"csc(pi/6)", 2},
                                                          {"cot(pi/4)", 1},
                                                          {"asec(2)", pi / 3},
                                                          {"acot(1)", pi / 4},
                                                          {"coth(log(2))", 5.0 / 3},
                                                          {"asech(0.8)", std::log(2)},
                                                          {"saturating(1, 3)", 0.25},
                                                          {"3 × 2 − 4·1 + 1e−1", 2.1},
                                                          {"1 +\n 2 *  # why\n (3\n + 4)", 15}};
  for (const auto& [expression, expected] : cases)
    EXPECT_NEAR(value(expression), expected, 1e-14) << expression;
  EXPECT_EQ(value("0.30000000000000004"), 0.1 + 0.2);
  EXPECT_EQ(value("-inf"), -INFINITY);
}

TEST_F(Reading, FewNamesAreReserved) {
  const Model model = parse(
      "gamma = 1; e = 2; step = 3; run = 4; at = 5; output = 6; pi = 7; in = 8 in 0..9; when(x) = "
      "x\n"
      "infected(0) = 9; α = 10; Beute_groß = 11; every(0) = 0; every' = 0; dt = 2; dx = 6\n"
      "dinfected/dt = gamma + e + step + run + at + output + pi + when(in) + infected + α + "
      "Beute_groß + dx/dt");
  EXPECT_EQ(rates(model)["infected"], 69);
}

TEST_F(Reading, TextFromWindowsOrAPaper) {
  const std::string windows = "\xEF\xBB\xBFx(0)\t=\u00A02\r\nx’ = −x\r\ny(0) = 1\r\ny′ = 3×y\r\n";
  const Numbers expected{{"x", -2}, {"y", 3}};
  EXPECT_EQ(rates(windows), expected);
  std::string wide = "\xFF\xFE";
  for (const char16_t unit : std::u16string(u"x(0) = 2\r\nx′ = −x\r\ny(0) = 1; y' = 3*y")) {
    wide += {static_cast<char>(unit & 0xFF), static_cast<char>(unit >> 8)};
  }
  EXPECT_EQ(rates(wide), expected);
  EXPECT_EQ(rates(wide.substr(2)), expected);
  EXPECT_EQ(rates("gro\xDF(0) = 1; gro\xDF\x92 = 4")["groß"], 4);
}

TEST_F(Reading, ParametersFollowOthersAndKeepTheOrderOfTheText) {
  const Model model = parse(
      "x' = c*growth; growth = f(x, t); c = a + b; a = 2*b; b = 1; f(n, t) = n + t; x(0) = "
      "a\noutput growth, c, x");
  EXPECT_THAT(names(model.parameters), ElementsAre("c", "a", "b"));
  EXPECT_THAT(names(model.quantities), ElementsAre("growth"));
  EXPECT_THAT(model.outputs, ElementsAre("growth", "c"));
  EXPECT_EQ(rates(model, {{"b", 2}}, 1)["x"], 6 * (4 + 1));
  EXPECT_EQ(rates(model, {{"b", 2}, {"a", 0}}, 1)["x"], 2);
}

TEST_F(Reading, Events) {
  const Model model = parse(R"(x(0) = 1; x' = 0; a = 2; b = 2
    when x < 1
    low: when (x < 2) after start: x = 0, a += 1, stop
    at 3, 2*b, [7, 8]: stop
    every 1 from 0.5: x = x/2
    every b)");
  ASSERT_EQ(model.events.size(), 5);
  EXPECT_TRUE(std::get<Event::When>(model.events[0].trigger).at_start);
  const Event& low = model.events[1];
  EXPECT_EQ(low.name, "low");
  EXPECT_FALSE(std::get<Event::When>(low.trigger).at_start);
  EXPECT_TRUE(low.stop);
  const Inputs inputs = resolve(model);
  const Point point{0, inputs.start, inputs.parameters};
  EXPECT_EQ(model.graph.op(low.actions.at(1).target), Op::parameter);
  EXPECT_EQ(evaluate(model.graph, low.actions[1].value, point), 3);
  EXPECT_THAT(evaluate(model.graph, std::get<Event::At>(model.events[2].trigger).times, point),
              ElementsAre(3, 4, 7, 8));
  EXPECT_EQ(model.graph.value(*std::get<Event::Every>(model.events[3].trigger).first), 0.5);
  EXPECT_FALSE(std::get<Event::Every>(model.events[4].trigger).first);
}

TEST_F(Reading, RunOptions) {
  const Model model = parse(R"(x(0) = 1; x' = 0; period = 3; euler = 1
    run to = 10*period, max-step = 1/4, method = backward-euler, times = 1, 2, 5,
        columns = x, period, unit = "lunar months"
    run from = -1)");
  EXPECT_EQ(model.defaults["to"].number(), 30);
  EXPECT_EQ(model.defaults["from"].number(), -1);
  EXPECT_EQ(model.defaults["max_step"].number(), 0.25);
  EXPECT_EQ(model.defaults["method"].text(), "backward-euler");
  EXPECT_EQ(model.defaults["times"].list().at(2).number(), 5);
  EXPECT_EQ(model.defaults["columns"].list().at(1).text(), "period");
  EXPECT_EQ(model.defaults["unit"].text(), "lunar months");
  EXPECT_EQ(model.reshape({{"period", 2}}).defaults["to"].number(), 20);
}

TEST_F(Reading, AVariantStatesWhatDiffers) {
  folder.write("hares-and-lynx.model", hares);
  folder.write("middle.model", "extends hares-and-lynx\nprey' += 1000\npredator' -= 1\nat 1: stop");
  const Model model = parse(R"(# Variant.
    extends "middle.model"
    grass' = 0; grass(0) = 1
    prey' = alpha*prey; prey' -= 3
    alpha = 0.5
    prey(0) = 10
    cull: at 2: prey = 0
    run every = 1)");
  EXPECT_THAT(names(model.states), ElementsAre("prey", "predator", "grass"));
  EXPECT_THAT(rates(model),
              ElementsAre(Pair("grass", 0), Pair("predator", DoubleEq(-2)), Pair("prey", 2)));
  EXPECT_EQ(model.parameters[0].label, "birth rate");
  EXPECT_EQ(model.parameters[0].range.low, 0);
  EXPECT_EQ(model.states[0].range.low, 0);
  EXPECT_EQ(model.states[0].label, "hares");
  ASSERT_THAT(names(model.events), ElementsAre("cull", ""));
  EXPECT_TRUE(std::holds_alternative<Event::At>(model.events[0].trigger));
  EXPECT_EQ(model.defaults["to"].number(), 20);
  EXPECT_TRUE(model.defaults["points"].is_null());
  EXPECT_TRUE(model.warnings.empty());
  EXPECT_THAT(names(parse("extends middle\ndrop cull").events), ElementsAre(""));
}

TEST_F(Reading, AVariantMayChangeWhatKindOfThingANameIs) {
  folder.write("base.model", hares);
  EXPECT_THAT(rates("extends base; predator = 5"), ElementsAre(Pair("prey", 5)));
  EXPECT_EQ(rates("extends base; alpha' = 1; alpha(0) = 1")["prey"], 80);
  EXPECT_EQ(rates(parse("extends base; alpha = t"), {}, 2)["prey"], 180);
}

TEST_F(Reading, AVariantOfAnImportedModel) {
  foreign = parse(
      "k = 2 in 0..9 # rate\nflux = k*x; x(0) = 3; y(0) = k; x' = -flux; y' = flux\n"
      "same = x\nwhen x < 1 persistent: k = 0; output flux; run to = 7");
  const Model model = parse("extends \"b.xml\"; k = 4; flux = k*x^2; y' += 1");
  EXPECT_EQ(rates(model), (Numbers{{"x", -36}, {"y", 37}}));
  EXPECT_EQ(resolve(model).start[1], 4);
  EXPECT_EQ(model.parameters[0].range.high, 9);
  EXPECT_EQ(model.parameters[0].label, "rate");
  EXPECT_TRUE(std::get<Event::When>(model.events.at(0).trigger).persistent);
  EXPECT_THAT(model.outputs, ElementsAre("flux"));
  EXPECT_EQ(model.defaults["to"].number(), 7);
  EXPECT_THAT(mistakes("extends \"b.xml\"; same = 2*x"), HasSubstr("'same' cannot be replaced"));
  foreign = parse("x(0) = 1; one = 2*x; other = 2*x; x' = one - other");
  EXPECT_THAT(mistakes("extends \"b.xml\"; one = 3*x"), HasSubstr("'one' cannot be replaced"));
}

TEST_F(Reading, AnExpressionAboutAModel) {
  const Model model = parse("n = 2; N[i]' = 0 for i in 1..n; N[i](0) = i for i in 1..n");
  Graph graph = model.graph;
  const Function twice{"min", {"x"}, "", [](Graph& to, std::span<const Expr> x) -> Expr {
                         return 2 * Term(to, x[0]);
                       }};
  const auto read = [&](const std::string& text) {
    const Inputs inputs = resolve(model);
    const Expr root =
        parse_expression(decode_text("report", text), model, graph, *this, std::span(&twice, 1));
    return evaluate(graph, root, {0, inputs.start, inputs.parameters});
  };
  EXPECT_EQ(read("min(N[2]) + min(n, 7) + sum(N[i] for i in 1..n)"), 4 + 2 + 3);
  EXPECT_THROW(read("N[3]"), Error);
  EXPECT_THROW(read("n; n"), Error);
}

TEST_F(Reading, EveryListedFunctionCanBeCalled) {
  for (const Function& function : builtin_functions()) {
    EXPECT_THAT(mistakes("output y; y = " + function.name + "()"),
                testing::Not(HasSubstr("not a known function")));
  }
}

}  // namespace
}  // namespace lotka::test
