// Holding a model's switches still, so that a step sees smooth rates.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "lotka/graph.hpp"

namespace lotka {

/// A parameter, its mode, stands for a switch; `value` tells what the mode should be.
struct Guard {
  enum class Kind {
    order,       ///< the mode is the sign of the value: <, <=, >, >=, sign
    equality,    ///< the same, but passing through 0 counts: ==, !=
    kink,        ///< -1 or 1, and the rate is continuous there: abs, min, max
    whole_part,  ///< the floor of the value: floor, ceil, mod
    held_series  ///< the value just after now, which changes only at the series's times
  };

  Kind kind = Kind::order;
  Expr value;
  Expr origin;  ///< the node of the model that it stands for
  bool in_rates = false;
  bool reads_time = false;
  bool time_only = false;  ///< it reads no state that moves between events
};

struct Frozen {
  std::vector<Expr> rates;
  std::vector<Expr> conditions;
  std::vector<Guard> guards;  ///< the mode of guard k is parameter `first_mode + k`
};

/// Rewrites `rates` and `conditions` so that each switch that could flip reads its mode instead.
/// `resting` tells the states whose rate is 0.
[[nodiscard]] Frozen freeze_switches(Graph& graph, const std::vector<bool>& resting,
                                     std::span<const Expr> rates, std::span<const Expr> conditions,
                                     std::size_t first_mode);

}  // namespace lotka
