#include "species.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lotka/text.hpp"

namespace lotka::predator_prey {
namespace {

std::optional<std::size_t> named(const Call& call, const char* role) {
  const Model& model = call.system->model();
  const std::optional<std::string> given = call.options.text(role);
  const std::optional<std::size_t> state = model.find_state(given.value_or(role));
  if (state || !given) return state;
  std::vector<std::string> names;
  names.reserve(model.states.size());
  for (const State& one : model.states) names.push_back(one.name);
  throw Error(fmt::format("'{}' is '{}', which is no state", role, *given), {},
              suggest(*given, names));
}

// Of two states, the one that helps the other and is harmed by it, when both are present.
std::optional<std::size_t> eaten(const Call& call) {
  const Model& model = call.system->model();
  Inputs inputs = resolve(model, call.run.set, call.run.solve.from);
  std::ranges::replace(inputs.start, 0.0, 1.0);
  Graph graph = model.graph;
  const auto effect_on = [&](std::size_t state) {
    const Expr slope = derivative(graph, model.states[state].rate, graph.state(1 - state));
    return evaluate(graph, slope, {call.run.solve.from, inputs.start, inputs.parameters});
  };
  for (std::size_t state = 0; state < 2; ++state) {
    if (effect_on(state) < 0 && effect_on(1 - state) > 0) return state;
  }
  return std::nullopt;
}

}  // namespace

Species find_species(const Call& call) {
  const std::vector<State>& states = call.system->model().states;
  std::optional<std::size_t> prey = named(call, "prey");
  std::optional<std::size_t> predator = named(call, "predator");
  if (states.size() == 2) {
    if (!prey) prey = predator ? 1 - *predator : eaten(call);
    if (prey && !predator) predator = 1 - *prey;
  }
  if (!prey || !predator || prey == predator) {
    throw Error("cannot tell which state of this model is the prey and which the predator", {},
                "name two states with --prey and --predator");
  }
  return {states[*prey].name, states[*predator].name};
}

}  // namespace lotka::predator_prey
