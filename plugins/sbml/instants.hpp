// In SBML `time > 2` is false at 2, so a row there precedes the event. In lotka the event is at 2,
// and the row follows it. These give a condition the same rows under the other rule.
#pragma once

#include "lotka/graph.hpp"

namespace lotka::sbml {

/// Moves such a moment just past the rounding within which lotka takes times as one.
[[nodiscard]] Expr condition_from_trigger(Graph& graph, Expr trigger);
/// Includes such a moment, unless it is the start of the run.
[[nodiscard]] Expr trigger_from_condition(Graph& graph, Expr condition, double start);

}  // namespace lotka::sbml
