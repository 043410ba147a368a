// A plugin that adds a function and a method.
#include <lotka/registry.hpp>
#include <lotka/term.hpp>

namespace {

using lotka::Term;

// Written with built-in operations, so its derivatives and exports need nothing more.
lotka::Expr hassell_varley(lotka::Graph& graph, std::span<const lotka::Expr> arguments) {
  const Term prey(graph, arguments[0]);
  const Term predator(graph, arguments[1]);
  const Term attack(graph, arguments[2]);
  const Term interference(graph, arguments[3]);
  return attack * prey / call(lotka::Op::power, predator, interference);
}

void fill(lotka::Registry& registry) {
  registry.add(lotka::Function{.name = "hassell_varley",
                               .arguments = {"N", "P", "a", "w"},
                               .summary = "Response with interference: a*N/P^w",
                               .expand = hassell_varley});
  registry.add(lotka::runge_kutta({.name = "kutta3",
                                   .summary = "Kutta's method of order 3",
                                   .order = 3,
                                   .a = {{}, {0.5}, {-1, 2}},
                                   .b = {1.0 / 6, 2.0 / 3, 1.0 / 6}}));
}

}  // namespace

LOTKA_PLUGIN("example", "A response with interference, and Kutta's method.", fill)
