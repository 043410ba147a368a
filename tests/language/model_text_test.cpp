#include <cmath>
#include <random>

#include "language/reading.hpp"

namespace lotka::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::NanSensitiveDoubleEq;

class ModelText : public Reading {
 protected:
  Model again(const Model& model) const { return parse(to_model_text(model)); }
};

TEST_F(ModelText, ReadsBackAsTheSameText) {
  const std::string text = R"(# Title.

a = 0.1 in 0..inf    # a rate
b = 2*a
r[1] = -1/3

x(0) = b + t in -5..5
N[1](0) = 1

flux = a*x    # what flows

x' = -flux    # stock
N[1]' = r[1]*flux

low: when x < 1 after start persistent snapshot unlogged: x = 0, a = b, stop
at 1, -r[1]
every 1 from 0.5: N[1] = N[1]/2

output flux, b
run to = 20, method = "backward-euler", times = [1, 2], columns = ["x", "N[1]"], unit = days
)";
  EXPECT_EQ(to_model_text(parse(text)), text);
}

TEST_F(ModelText, ForeignNamesAreChanged) {
  Model model = parse(
      "a = 1; b = 2; c = 3; d = nan; f = -inf; x(0) = 4; q = x; k = x; output d, f, q\n"
      "x' = exp(t)*a + 10*b + 100*c + 1000*x; one: at 1; two: at 2; run columns = x");
  const std::vector<std::string> foreign_names{"t", "exp", "P.E.", "inf", "2[a\"]"};
  for (std::size_t i = 0; i < foreign_names.size(); ++i)
    model.parameters[i].name = foreign_names[i];
  model.states[0].name = "if";
  model.quantities[1] = {"P_E_", model.graph.constant(7), "two\nlines"};
  model.outputs = {"inf", "q"};
  model.events[0].name = model.events[1].name = "an event";
  model.defaults.set("columns", "if");
  const Model read = again(model);
  EXPECT_THAT(names(read.parameters),
              ElementsAre("t_", "exp_2", "P_E__2", "inf_2", "_2_a_", "P_E_"));
  EXPECT_EQ(rates(read), (Numbers{{"if_", 4321}}));
  EXPECT_THAT(read.outputs, ElementsAre("inf_2", "q"));
  EXPECT_EQ(read.defaults["columns"].text(), "if_");
  EXPECT_EQ(read.events.size(), 2);
}

TEST_F(ModelText, DeepAndRepeatedPartsGetNames) {
  Model model = parse("x(0) = 0.3; y(0) = 0.3; x' = x; y' = y");
  for (int i = 0; i < 2000; ++i) {
    const Term x(model.graph, model.states[0].rate);
    model.states[0].rate = 3 * x * (1 - x);
    model.states[1].rate = model.graph.apply(Op::sin, model.states[1].rate);
  }
  EXPECT_EQ(rates(again(model)), rates(model));
}

TEST_F(ModelText, RefusesByNameWhatItCannotExpress) {
  Model model = parse("x(0) = 1; x' = k; k = 1");
  model.parameters[0].value = model.graph.time();
  EXPECT_THAT([&] { return to_model_text(model); },
              testing::ThrowsMessage<Error>(HasSubstr("'k'")));
}

TEST_F(ModelText, AnyExpressionReadsBackWithTheSameValue) {
  std::mt19937 random(1);
  const Model blank = parse("a = 0.7; b = -1.3; x(0) = 0.4; y(0) = 2.5; x' = a + t; y' = b");
  for (int trial = 0; trial < 1000; ++trial) {
    Model model = blank;
    Graph& graph = model.graph;
    std::vector<Expr> pool{graph.time(),
                           graph.state(0),
                           graph.state(1),
                           graph.parameter(0),
                           graph.parameter(1),
                           graph.constant(-2),
                           graph.constant(1.0 / 3),
                           graph.constant(std::ldexp(random(), -40))};
    const auto pick = [&] {
      return pool[pool.size() - 1 - random() % (random() % 2 == 0 ? 3 : pool.size())];
    };
    for (int step = 0; step < 8; ++step) {
      const auto between = [&](Op first, Op last) {
        return static_cast<Op>(static_cast<int>(first) +
                               random() % (static_cast<int>(last) - static_cast<int>(first) + 1));
      };
      const Op op = random() % 2 == 0 ? between(Op::add, Op::power) : between(Op::exp, Op::select);
      const std::vector<Expr> operands{pick(), pick(), pick()};
      const Expr made = graph.apply(op, std::span(operands).first(arity_of(op)));
      // Text has no negative zero.
      if (graph.value(made) != 0.0) pool.push_back(made);
    }
    model.states[0].rate = pool.back();
    const std::string text = to_model_text(model);
    ASSERT_THAT(rates(parse(text), {}, 0.9)["x"], NanSensitiveDoubleEq(rates(model, {}, 0.9)["x"]))
        << text;
  }
}

}  // namespace
}  // namespace lotka::test
