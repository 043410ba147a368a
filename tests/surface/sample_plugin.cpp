// A plugin with one of each thing that plugins can add. Later releases must still build and load
// it as it is.
#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "lotka/registry.hpp"
#include "lotka/term.hpp"
#include "lotka/text.hpp"

namespace {

using namespace lotka;

class PlainEuler final : public Stepper {
 public:
  explicit PlainEuler(const Problem& problem)
      : problem_(problem),
        rates_(problem.system->rates()),
        values_(problem.system->size()),
        slope_(values_.size()) {
    state_ = values_;
  }

  void reset(double time, std::span<const double> state, double /*first_step*/) override {
    time_ = time;
    std::copy(state.begin(), state.end(), values_.begin());
  }

  bool step(double limit) override {
    const double length = problem_.fixed_step(time_, limit);
    rates_(time_, values_.data(), problem_.parameters.data(), slope_.data());
    for (std::size_t i = 0; i < values_.size(); ++i) values_[i] += length * slope_[i];
    time_ = limit;
    ++counters_.steps;
    ++counters_.rhs;
    return true;
  }

  void interpolate(double time, std::span<double> state) override {
    for (std::size_t i = 0; i < state.size(); ++i)
      state[i] = values_[i] + (time - time_) * slope_[i];
  }

 private:
  const Problem& problem_;
  Formula rates_;
  std::vector<double> values_;
  std::vector<double> slope_;
};

Expr cube(Graph& graph, std::span<const Expr> arguments) {
  const Term x(graph, arguments[0]);
  return x * x * x;
}

Model hurried(const Model& model, const Value& given, const Settings& /*set*/) {
  Model faster = model;
  for (State& state : faster.states) state.rate = given.number() * Term(faster.graph, state.rate);
  return faster;
}

/// The file holds a rate of decay.
Model read_decay(const std::shared_ptr<const Source>& source) {
  const std::optional<double> rate = parse_number(source->text);
  if (!rate) throw Error("a rate of decay is one number", {source, 0, 1});
  Model model;
  Graph& graph = model.graph;
  model.parameters.push_back({.name = "k", .value = graph.constant(*rate)});
  const Expr decay = -Term(graph, graph.parameter(0)) * Term(graph, graph.state(0));
  model.states.push_back({.name = "x", .rate = decay, .start = graph.constant(1)});
  return model;
}

Outcome final_values(const Call& call) {
  const Solution solution = solve(call.system, call.registry, call.run);
  solution.status.require();
  call.rows.begin(solution.table.columns(), 0);
  call.rows.row(solution.table.numbers(solution.table.size() - 1), {});
  Outcome outcome;
  outcome.summary.set("remark", call.options.text("remark").value_or("none"));
  outcome.summary.set("model", call.system);
  return outcome;
}

void fill(Registry& registry) {
  if (std::getenv("SAMPLE_TELLS_OF_LOADING") != nullptr) std::fputs("sample loaded\n", stderr);
  registry.add(Method{
      .name = "plain-euler",
      .summary = "Euler's method,\twith a tab and a \\ in its summary.",
      .make = [](const Problem& problem) { return std::make_unique<PlainEuler>(problem); },
      .declines = [](const Model& model) { return model.states.size() > 2 ? "it is large" : ""; }});
  registry.add(Function{"cube", {"x"}, "The third power.", cube});
  registry.add(RunOption{{"hurry", OptionSpec::Kind::number, "Multiply all rates.", "X"}, hurried});
  registry.add(ModelReader{".decay", "A rate of decay.", read_decay});
  registry.add(ModelWriter{".first", "The first state's name.", [](const Call& call) {
                             return call.system->model().states.at(0).name;
                           }});
  registry.add(FigureWriter{
      ".panels", [](const Figure& figure) { return std::to_string(figure.panels.size()); }});
  registry.add(TableWriter{".size", [](const Table& table, const std::string& /*title*/) {
                             return std::to_string(table.size());
                           }});
  registry.add(Command{.name = "final-values",
                       .summary = "Give the last row.",
                       .description = "Two\nlines.",
                       .examples = {"lotka final-values lotka-volterra"},
                       .options = {{"remark", OptionSpec::Kind::text, "Any text.", "TEXT", true}},
                       .run = final_values});
  registry.add(ScriptFunction{
      "sample", "twice", [](const Registry&, std::span<const Value> arguments, Reporter&) {
        return Value(2 * (arguments.empty() ? Value() : arguments[0]).number());
      }});
}

}  // namespace

LOTKA_PLUGIN("sample", "One of everything.", fill)
