#include "switches.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lotka/solver.hpp"

namespace lotka::codegen {
namespace {

bool is_stepped(Op op) {
  return gives_truth(op) || op == Op::floor || op == Op::ceil || op == Op::sign;
}

struct Dependence {
  bool on_time = false;
  bool on_motion = false;  ///< on a state whose rate is not 0
  bool glides = false;     ///< it changes other than in jumps
};

std::vector<Dependence> dependences_of(const Model& model) {
  const Graph& graph = model.graph;
  std::vector<Dependence> all(graph.size());
  for (Expr node; node.id < graph.size(); ++node.id) {
    Dependence& own = all[node.id];
    own.on_time = graph.op(node) == Op::time;
    own.on_motion = graph.op(node) == Op::state && model.states[graph.index(node)].rate != Expr{};
    own.glides = own.on_time || own.on_motion;
    for (const Expr operand : graph.operands(node)) {
      own.on_time |= all[operand.id].on_time;
      own.on_motion |= all[operand.id].on_motion;
      own.glides |= all[operand.id].glides && !is_stepped(graph.op(node));
    }
  }
  return all;
}

}  // namespace

std::vector<Expr> conditions_of(const Model& model) {
  std::vector<Expr> conditions;
  for (const Event& event : model.events) {
    if (const auto* when = std::get_if<Event::When>(&event.trigger))
      conditions.push_back(when->condition);
  }
  return conditions;
}

std::vector<Expr> find_switches(Model& model, std::string_view language) {
  Graph& graph = model.graph;
  const std::vector<Dependence> dependences = dependences_of(model);
  std::vector<Expr> switches;
  const auto collect = [&](std::span<const Expr> roots, bool of_time_alone) {
    for (const Expr node : graph.reachable(roots)) {
      const Op op = graph.op(node);
      const Dependence& on = dependences[node.id];
      if (of_time_alone ? !on.on_time || on.on_motion : !on.on_time && !on.on_motion) continue;
      if (op == Op::mod) {
        switches.push_back(graph.apply(
            Op::floor, graph.apply(Op::divide, graph.operand(node, 0), graph.operand(node, 1))));
      } else if (is_stepped(op) && (op < Op::equal || op > Op::logical_not)) {
        switches.push_back(node);
      }
    }
  };
  collect(model.rates(), true);
  const std::vector<Expr> conditions = conditions_of(model);
  collect(conditions, false);

  for (const Expr node : graph.reachable(conditions)) {
    if (graph.op(node) != Op::equal) continue;
    const Expr a = graph.operand(node, 0);
    const Expr b = graph.operand(node, 1);
    if ((dependences[a.id].glides || dependences[b.id].glides) &&
        (graph.op(a) != Op::time || b != Expr{})) {
      throw Error(fmt::format("{} cannot catch the instant at which {}", language,
                              print(graph, node, notation_of(model, graph, true))),
                  {}, "write the condition with >= or <=");
    }
  }
  std::sort(switches.begin(), switches.end());
  switches.erase(std::unique(switches.begin(), switches.end()), switches.end());
  return switches;
}

std::optional<double> longest_step(const Model& model, double span) {
  std::vector<Expr> roots = conditions_of(model);
  const bool has_conditions = !roots.empty();
  for (const State& state : model.states) roots.push_back(state.rate);
  if (!has_conditions && !may_hide_pulses(model)) return std::nullopt;
  double longest = span / 1000;
  for (const Expr node : model.graph.reachable(roots)) {
    if (model.graph.op(node) != Op::series) continue;
    const std::vector<double>& times = model.graph.series_of(node)->times;
    for (std::size_t i = 1; i < times.size(); ++i)
      longest = std::min(longest, times[i] - times[i - 1]);
  }
  return longest;
}

}  // namespace lotka::codegen
