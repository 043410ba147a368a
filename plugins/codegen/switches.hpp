// Where an exported script has to stop its solver and start it again.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "lotka/model.hpp"

namespace lotka::codegen {

/// Those of the `when` events.
[[nodiscard]] std::vector<Expr> conditions_of(const Model& model);

/// Expressions that are constant between the moments at which a condition may turn or a rate jumps
/// in time. Throws Error for a condition that holds only for an instant, which `language` misses.
[[nodiscard]] std::vector<Expr> find_switches(Model& model, std::string_view language);

/// The longest step that cannot pass over a feature of a rate or a condition that depends on time.
[[nodiscard]] std::optional<double> longest_step(const Model& model, double span);

}  // namespace lotka::codegen
