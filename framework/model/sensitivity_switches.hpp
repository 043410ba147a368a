// The places where an expression jumps as time passes.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lotka/graph.hpp"

namespace lotka {

/// A comparison, sign, floor or ceil of something that moves. It jumps where `level` meets
/// `threshold`.
struct Threshold {
  Expr node;
  Expr level;
  Expr threshold;
};

[[nodiscard]] std::optional<Threshold> threshold_of(Graph& graph, Expr node);
/// `roots` with each mod(a, b) written as a - b*floor(a/b), so that only its floor jumps.
[[nodiscard]] std::vector<Expr> without_mod(Graph& graph, std::span<const Expr> roots);
/// Those within `roots`, inner ones first.
[[nodiscard]] std::vector<Threshold> thresholds_in(Graph& graph, std::span<const Expr> roots);

}  // namespace lotka
