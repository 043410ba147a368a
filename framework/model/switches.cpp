#include "model/switches.hpp"

#include <algorithm>
#include <map>

#include "lotka/symbolic.hpp"
#include "lotka/term.hpp"
#include "symbolic/node_map.hpp"
#include "symbolic/operations.hpp"

namespace lotka {
namespace {

/// A kink flips this far past its corner, relative to the terms that meet there, so that rounding
/// cannot flip it back.
constexpr double kink_margin = 1e-13;

class Freezer {
 public:
  Freezer(Graph& graph, const std::vector<bool>& resting, std::size_t first_mode)
      : graph_(graph), resting_(resting), first_mode_(first_mode) {}

  std::vector<Expr> freeze(std::span<const Expr> roots, bool in_rates) {
    in_rates_ = in_rates;
    return map_nodes(graph_, roots, [this](Expr node, std::span<const Expr> in) {
      origin_ = node;
      const Expr rebuilt = rebuild(graph_, node, in);
      const bool is_simplified = graph_.op(rebuilt) != graph_.op(node);
      return is_simplified || !graph_.varies(rebuilt) ? rebuilt : freeze_node(rebuilt);
    });
  }

  std::vector<Guard> guards;

 private:
  [[nodiscard]] bool moves(Expr root) const {
    return std::ranges::any_of(graph_.reachable({&root, 1}), [this](Expr node) {
      return graph_.op(node) == Op::state && !resting_[graph_.index(node)];
    });
  }

  Term mode_of(Guard::Kind kind, Expr value) {
    const auto [known, is_new] = guard_for_.try_emplace({kind, value}, guards.size());
    const Term mode(graph_, graph_.parameter(first_mode_ + known->second));
    if (is_new) {
      const bool reads_time = graph_.depends_on(value, Op::time);
      const bool time_only = reads_time && !moves(value);
      if (kind == Guard::Kind::kink) {
        const Term side = call(Op::select, call(Op::less, mode, 0.0), graph_.constant(-kink_margin),
                               graph_.constant(kink_margin));
        value = Term(graph_, value) + side * call(Op::min, size_of_terms(value), 1e300);
      }
      guards.push_back({kind, value, origin_, in_rates_, reads_time, time_only});
    }
    return mode;
  }

  Term size_of_terms(Expr value, int depth = 3) {
    const Op op = graph_.op(value);
    if (depth == 0 || (op != Op::add && op != Op::subtract && op != Op::negate)) {
      return call(Op::abs, Term(graph_, value));
    }
    const Term first = size_of_terms(graph_.operand(value, 0), depth - 1);
    return op == Op::negate ? first : first + size_of_terms(graph_.operand(value, 1), depth - 1);
  }

  Expr freeze_node(Expr node) {
    using enum Guard::Kind;
    const Op op = graph_.op(node);
    if (arity_of(op) == 0) return node;
    const Term a(graph_, graph_.operand(node, 0));
    const Term b(graph_, arity_of(op) > 1 ? graph_.operand(node, 1) : Expr{});
    switch (op) {
      case Op::less:
      case Op::less_equal:
      case Op::greater:
      case Op::greater_equal:
        return call(op, mode_of(order, a - b), 0.0);
      case Op::equal:
      case Op::not_equal:
        return call(op, mode_of(equality, a - b), 0.0);
      case Op::sign:
        return mode_of(order, a);
      case Op::abs:
        return mode_of(kink, a) * a;
      case Op::min:
      case Op::max: {
        // The mode is NaN if either operand is, and then so is the result.
        const Term mode = mode_of(kink, a - b);
        const Term first = call(op == Op::min ? Op::less : Op::greater, mode, 0.0);
        return call(Op::abs, mode) * call(Op::select, first, a, b);
      }
      case Op::floor:
        return mode_of(whole_part, a);
      case Op::ceil:
        return -mode_of(whole_part, -a);
      case Op::mod:
        return a - b * mode_of(whole_part, a / b);
      case Op::series:
        return graph_.series_of(node)->hold ? Expr(mode_of(held_series, node)) : node;
      default:
        return node;
    }
  }

  Graph& graph_;
  const std::vector<bool>& resting_;
  std::size_t first_mode_;
  std::map<std::pair<Guard::Kind, Expr>, std::size_t> guard_for_;
  Expr origin_;
  bool in_rates_ = false;
};

}  // namespace

Frozen freeze_switches(Graph& graph, const std::vector<bool>& resting, std::span<const Expr> rates,
                       std::span<const Expr> conditions, std::size_t first_mode) {
  Freezer freezer(graph, resting, first_mode);
  Frozen frozen;
  frozen.rates = freezer.freeze(rates, true);
  frozen.conditions = freezer.freeze(conditions, false);
  frozen.guards = std::move(freezer.guards);
  return frozen;
}

}  // namespace lotka
