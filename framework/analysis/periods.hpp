// The periods with which expressions repeat, in time or in a state.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analysis/flow.hpp"

namespace lotka::analysis {

/// The arguments of the periodic functions within `roots`, counted in whole turns.
[[nodiscard]] std::vector<Expr> phases_in(Graph& graph, std::span<const Expr> roots);
/// How far `leaf` must move from `point` to take each phase that depends on it once round.
[[nodiscard]] Vector periods_in(Graph& graph, std::span<const Expr> phases, Expr leaf,
                                const Point& point);
/// The shortest that each of `periods` divides, if there is one of a modest length.
[[nodiscard]] std::optional<double> common_multiple(const Vector& periods);

/// How a model depends on time, from `begin` on.
struct Forcing {
  double begin = 0;                ///< after the last `at` event
  std::optional<double> period{};  ///< none if it does not
};

/// Throws Error if the model neither repeats nor is free of time after `begin`, or does not repeat
/// with the period given. A forcing may act in some states only, so it is looked for near the start
/// and at the positions `visited`.
[[nodiscard]] Forcing forcing_of(const Study& study, double begin, std::optional<double> period,
                                 std::span<const Position> visited = {});
/// Whether `t` occurs in the rates, or in events other than one-off ones.
[[nodiscard]] bool mentions_time(const Model& model);

}  // namespace lotka::analysis
