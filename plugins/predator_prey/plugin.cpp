#include "forms.hpp"
#include "parts.hpp"

namespace lotka::predator_prey {
namespace {

void fill(Registry& registry) {
  for (const auto& family : {growth_laws(), functional_responses(), forcings()}) {
    for (const Function& function : family) registry.add(function);
  }
  registry.add(extinction_option());
  registry.add(poisson_method());
  registry.add(calculator_command());
  registry.add(ScriptFunction{"predator_prey", "lotka_volterra", lotka_volterra});
  registry.add(ScriptFunction{"predator_prey", "build", build});
}

}  // namespace
}  // namespace lotka::predator_prey

LOTKA_PLUGIN("predator_prey", "Ecological functions, extinction, closed orbits and a calculator.",
             lotka::predator_prey::fill)
