// A program that builds, transforms, solves and draws a model through the installed headers. Later
// releases must still build it as it is.
#include <gmock/gmock.h>

#include <cmath>

#include "lotka/csv.hpp"
#include "lotka/registry.hpp"
#include "lotka/sensitivity.hpp"
#include "lotka/term.hpp"
#include "lotka/text.hpp"

namespace lotka::test {
namespace {

// x' = -k*x from 2, doubled at t = 1.
Model doubled_decay() {
  Model model;
  Graph& graph = model.graph;
  const Term x(graph, graph.state(0));
  const Term k(graph, graph.parameter(0));
  model.parameters.push_back({.name = "k", .value = graph.constant(0.5), .range = {0, 10}});
  model.states.push_back({.name = "x", .rate = -k * x, .start = graph.constant(2)});
  model.quantities.push_back({.name = "size", .value = call(Op::log, x)});
  model.outputs = {"size"};
  model.events.push_back(
      {.name = "boost", .trigger = Event::At{{graph.constant(1)}}, .actions = {{x, 2 * x}}});
  return model;
}

TEST(Embedding, ReadsAndDifferentiatesExpressions) {
  Model model = doubled_decay();
  check(model);
  Graph& graph = model.graph;
  const Expr slope = derivative(graph, model.rates()[0], expression_named(model, graph, "x"));
  EXPECT_EQ(print(graph, simplify(graph, slope), notation_of(model, graph)), "-k");
  EXPECT_FALSE(graph.varies(slope));
  const Inputs inputs = resolve(model, {{"k", 3}});
  const Point start{0, inputs.start, inputs.parameters};
  EXPECT_EQ(evaluate(graph, model.rates()[0], start), -6);
  EXPECT_TRUE(find_populations(model, start)[0]);
  EXPECT_THAT(model.columns(), testing::ElementsAre("x", "size"));
}

TEST(Embedding, SolvesWithAnObserver) {
  const Registry registry;
  const auto system = registry.parse(to_model_text(doubled_decay()));
  Solver solver(system, registry, {.to = 2, .method = "RK45", .rtol = 1e-10});
  Trajectory trajectory;
  Observer* const observer = &trajectory;
  solver.run(resolve(system->model()), {&observer, 1}).require();
  EXPECT_NEAR(trajectory.state_at(0.5)[0], 2 * std::exp(-0.25), 1e-8);
  EXPECT_NEAR(solver.end().states[0], 4 * std::exp(-1), 1e-8);
  EXPECT_EQ(solver.stats().events, 1U);
}

TEST(Embedding, SolvesForSensitivities) {
  const Registry registry;
  const std::vector<std::string> by{"k"};
  const auto system = System::compile(with_sensitivities(doubled_decay(), by));
  const Solution solution = solve(system, registry, {.solve{.to = 2}, .output{.points = 2}});
  EXPECT_NEAR(solution.table.column("d(x)/d(k)").back(), -8 * std::exp(-1), 1e-6);
}

TEST(Embedding, CallsACommandAndDrawsItsFigure) {
  const Registry registry;
  Table rows;
  Reporter reporter;
  const Outcome outcome =
      invoke(registry, "run", System::compile(doubled_decay()),
             Value::Object{{"points", 3}, {"set", "k=0"}}, rows, reporter, true);
  EXPECT_THAT(rows.column("x"), testing::ElementsAre(2, 4, 4));
  EXPECT_EQ(outcome.summary["events"].list().at(0)["t"].number(), 1);
  EXPECT_THAT(to_svg(*outcome.figure), testing::HasSubstr("</svg>"));
}

TEST(Embedding, ReadsAndWritesCsv) {
  const Csv csv(decode_text("a.csv", "day;x\n1;2,5\n"));
  std::string line;
  append_csv_line(line, std::vector{csv.times(0)[0], csv.number(0, *csv.find_column("x"))}, {});
  EXPECT_EQ(line, "1," + format_number(2.5) + "\n");
}

}  // namespace
}  // namespace lotka::test
