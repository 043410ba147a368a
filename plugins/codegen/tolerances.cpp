#include "tolerances.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "lotka/registry.hpp"

namespace lotka::codegen {
namespace {

constexpr double smallest_followed = 1e-280;

void refuse_deep_troughs(const Call& call, const std::vector<bool>& populations,
                         std::string_view language) {
  const Model& model = call.system->model();
  // An event may rightly bring a population back from 0.
  if (!model.events.empty() || std::count(populations.begin(), populations.end(), true) == 0)
    return;
  const Table table = solve(call.system, call.registry, {.solve = call.run.solve}).table;
  for (std::size_t i = 0; i < populations.size(); ++i) {
    bool was_lost = false;
    for (std::size_t row = 0; populations[i] && row < table.size(); ++row) {
      const bool is_lost = std::abs(table.numbers(row)[1 + i]) < smallest_followed;
      if (was_lost && !is_lost) {
        throw Error(fmt::format("'{}' falls below {} and recovers, which {} cannot follow",
                                model.states[i].name, smallest_followed, language),
                    model.states[i].span, "shorten the span with --to");
      }
      was_lost = is_lost;
    }
  }
}

}  // namespace

std::vector<double> absolute_tolerances(const Call& call, std::string_view language) {
  const Model& model = call.system->model();
  const SolveOptions& run = call.run.solve;
  std::vector<double> tolerances(model.states.size(), run.atol.value_or(1e-300));
  if (run.atol) return tolerances;
  const Inputs inputs = resolve(model, {}, run.from);
  const std::vector<bool> populations =
      find_populations(model, {run.from, inputs.start, inputs.parameters});
  refuse_deep_troughs(call, populations, language);
  double scale = 0;
  for (const double start : inputs.start) scale = std::max(scale, std::abs(start));
  for (std::size_t i = 0; i < tolerances.size(); ++i) {
    if (populations[i]) continue;
    const double size = inputs.start[i] != 0 ? std::abs(inputs.start[i]) : scale != 0 ? scale : 1;
    tolerances[i] = std::pow(10, std::clamp(std::round(std::log10(size)), -280.0, 0.0) - 14);
  }
  return tolerances;
}

}  // namespace lotka::codegen
