#include "ensemble/lane_trace.hpp"

#include <cmath>
#include <limits>

#include "methods/arithmetic.hpp"
#include "methods/jet.hpp"
#include "methods/runge_kutta_trace.hpp"

namespace lotka {
namespace {

// Below this, products of populations near underflow, and the driver's logarithms are needed.
constexpr double rare = 1e-60;
// The size by which a state that is exactly 0 is judged, for one step.
constexpr double size_of_zero = 1e-30;
constexpr double taylor_safety = 0.9;
// How far beyond the tolerance the first omitted term may turn out to be.
constexpr double taylor_slack = 4;

Term both(Term a, Expr b) { return call(Op::logical_and, a, b); }
Term magnitude(Term a) { return call(Op::abs, a); }
Term choose(Term condition, Expr a, Expr b) { return call(Op::select, condition, a, b); }
Term inverse_root(Term a, std::size_t n) {
  return call(Op::rough_inverse_root, a, static_cast<double>(n));
}

// The larger or smaller of the terms that it is given; `otherwise` without any.
Term fold(Op op, std::span<const Term> terms, Term otherwise) {
  if (terms.empty()) return otherwise;
  Term result = terms[0];
  for (const Term next : terms.subspan(1)) result = call(op, result, next);
  return result;
}

// A value of this size may err by rtol times the result.
Term scale_of(LaneTracer& tracer, Term size) {
  const SolveOptions& options = tracer.options;
  if (options.atol.value_or(0) > 0) return size + *options.atol / options.rtol;
  return choose(call(Op::equal, size, 0.0), tracer.number(size_of_zero), size);
}

std::vector<Term> state_scales(LaneTracer& tracer) {
  std::vector<Term> scales;
  scales.reserve(tracer.model.states.size());
  for (std::size_t i = 0; i < tracer.model.states.size(); ++i) {
    scales.push_back(scale_of(tracer, magnitude(tracer.term(tracer.graph.state(i)))));
  }
  return scales;
}

// Whether a step of this length is more than the rounding of the time, and no state is rare.
Term goes_on(LaneTracer& tracer, std::span<const Term> scales, Term length) {
  const Term moves = call(Op::greater, length, 1e-14 * magnitude(tracer.time()));
  if (tracer.options.atol.value_or(0) > 0) return moves;
  return both(moves, call(Op::greater, fold(Op::min, scales, tracer.number(1)), rare));
}

// The nested form of `Scheme::dense_terms`, in powers of the share of the step.
std::vector<Expr> dense_polynomial(LaneTracer& tracer, const std::vector<std::vector<Expr>>& terms,
                                   std::size_t state) {
  std::vector<Expr> powers{Expr{}};
  for (std::size_t j = terms.size(); j-- > 0;) {
    powers[0] = tracer.term(powers[0]) + tracer.term(terms[j][state]);
    if (j % 2 == 0) {
      powers.insert(powers.begin(), Expr{});
      continue;
    }
    powers.emplace_back();
    for (std::size_t k = powers.size() - 1; k > 0; --k) {
      powers[k] = tracer.term(powers[k]) - tracer.term(powers[k - 1]);
    }
  }
  powers[0] = tracer.graph.state(state);
  return powers;
}

// Steps lie at from + k*step, and only the last is cut short.
void place_fixed_step(LaneTracer& tracer, StepSymbols& symbols) {
  const SolveOptions& options = tracer.options;
  const double step = tracer.direction * *options.step;
  const double rounding = 2e-15 * std::max(std::abs(options.from), std::abs(options.to));
  const Term taken = tracer.carry({});
  tracer.carry_on(taken, taken + 1);
  const Term end = options.from + (taken + 1) * step;
  const Term beyond = tracer.direction * (end - options.to);
  symbols.end = choose(call(Op::less, beyond, -rounding), end, tracer.number(options.to));
  symbols.step =
      choose(call(Op::greater, beyond, rounding), options.to - tracer.time(), tracer.number(step));
}

// A share of the time in which the fastest state would double; the controller mends it.
Term first_length(LaneTracer& tracer, const Scheme& scheme, std::span<const Term> scales) {
  const SolveOptions& options = tracer.options;
  const double share = std::pow(options.rtol, 1.0 / scheme.error_order);
  Term pace = tracer.number(1 / std::abs(options.to - options.from));
  for (std::size_t i = 0; i < scales.size(); ++i) {
    const Term rate = magnitude(tracer.term(tracer.model.states[i].rate));
    pace = call(Op::max, pace, choose(tracer.term(tracer.graph.state(i)), rate / scales[i], {}));
  }
  return share / pace;
}

}  // namespace

double longest_step(const SweepPlan& plan) {
  const Model& model = plan.system()->model();
  const SolveOptions& options = plan.run().solve;
  return options.max_step.value_or(contains(model.graph, model.rates(), Op::time)
                                       ? std::abs(options.to - options.from) / 100
                                       : std::numeric_limits<double>::infinity());
}

LaneTracer::LaneTracer(const SweepPlan& traced)
    : plan(traced),
      model(traced.system()->model()),
      options(traced.run().solve),
      direction(options.to < options.from ? -1 : 1),
      graph(traced.reports().graph) {}

Term LaneTracer::carry(Expr first) {
  firsts.push_back(first);
  nexts.emplace_back();
  return term(graph.argument(firsts.size() - 1));
}

Term LaneTracer::end_after(Term length) {
  if (const double longest = longest_step(plan); !std::isinf(longest)) {
    length = call(Op::min, length, longest);
  }
  const bool forwards = direction > 0;
  Term limit = number(options.to);
  if (!plan.watched().empty() && plan.opens() != options.from) {
    const Term early = call(forwards ? Op::less : Op::greater, time(), plan.opens());
    limit = choose(early, number(plan.opens()), limit);
  }
  return forwards ? call(Op::min, time() + length, limit) : call(Op::max, time() - length, limit);
}

std::vector<Expr> LaneTracer::at(std::span<const Expr> roots, Expr when,
                                 std::span<const Expr> state) {
  return substitute(graph, roots, graph, [&](Expr node) -> std::optional<Expr> {
    if (graph.op(node) == Op::state) return state[graph.index(node)];
    if (graph.op(node) == Op::time) return when;
    return std::nullopt;
  });
}

std::vector<Term> trace_polynomial(std::span<const Expr> coefficients, Term x,
                                   std::size_t derivatives) {
  std::vector<Term> sums(derivatives + 1, Term(x.graph(), 0.0));
  for (std::size_t k = coefficients.size(); k-- > 0;) {
    for (std::size_t d = derivatives; d > 0; --d) sums[d] = multiply_add(sums[d], x, sums[d - 1]);
    sums[0] = multiply_add(sums[0], x, {x.graph(), coefficients[k]});
  }
  return sums;
}

// The last two terms give the step. They may be small by accident, so the rates at its end must
// confirm it; that fails so seldom that such a member is left to the driver.
TracedAttempt trace_taylor(LaneTracer& tracer, std::size_t order) {
  Graph& graph = tracer.graph;
  const std::size_t states = tracer.model.states.size();
  std::vector<Expr> values;
  values.reserve(states + tracer.plan.watched().size());
  for (std::size_t i = 0; i < states; ++i) values.push_back(graph.state(i));
  std::vector<Term> scales = state_scales(tracer);
  std::vector<std::size_t> series_of_watched;
  for (const Watched& watched : tracer.plan.watched()) {
    const bool plain = graph.op(watched.value) == Op::state;
    series_of_watched.push_back(plain ? graph.index(watched.value) : values.size());
    if (plain) continue;
    values.push_back(watched.value);
    const Term size = magnitude(tracer.term(watched.value));
    scales.push_back(scale_of(tracer, size + tracer.term(size_from_states(graph, watched.value))));
  }
  const std::span<const Expr> extras = std::span(values).subspan(states);
  const std::vector<Expr> terms =
      Jet(tracer.model, graph, extras).coefficients(order, tracer.number(1));

  std::vector<std::vector<Expr>> series;
  std::vector<Term> last;
  std::vector<Term> before_last;
  for (std::size_t i = 0; i < values.size(); ++i) {
    series.push_back({values[i]});
    series[i].insert(series[i].end(), &terms[i * order], &terms[i * order] + order);
    const Term weight = (1 / tracer.options.rtol) / scales[i];
    last.push_back(weight * magnitude(tracer.term(series[i][order])));
    before_last.push_back(weight * magnitude(tracer.term(series[i][order - 1])));
  }
  const Term none = tracer.number(0);
  const Term longest = call(Op::min, inverse_root(fold(Op::add, last, none), order),
                            inverse_root(fold(Op::add, before_last, none), order - 1));
  const Term end = tracer.end_after(taylor_safety * longest);
  const Term step = end - tracer.time();

  TracedAttempt attempt{.end = end, .accepted = tracer.number(1), .reach = step};
  std::vector<std::vector<Term>> landed;
  for (std::size_t i = 0; i < values.size(); ++i) {
    landed.push_back(trace_polynomial(series[i], step, i < states ? 1 : 0));
    if (i < states) attempt.state.push_back(landed[i][0]);
  }
  const std::vector<Expr> rates = tracer.at(tracer.model.rates(), end, attempt.state);
  const std::vector<Expr> reached = tracer.at(extras, end, attempt.state);
  const Term share =
      step * (1 / (taylor_slack * tracer.options.rtol * static_cast<double>(order + 1)));
  Term sound = goes_on(tracer, std::span(scales).first(states), longest);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Term miss = i < states ? share * (landed[i][1] - tracer.term(rates[i]))
                                 : (landed[i][0] - tracer.term(reached[i - states])) *
                                       (1 / (taylor_slack * tracer.options.rtol));
    sound = both(sound, call(Op::less, magnitude(miss), scales[i] + magnitude(landed[i][0])));
  }
  attempt.sound = sound;
  for (const std::size_t i : series_of_watched) attempt.polynomials.push_back(series[i]);
  return attempt;
}

TracedAttempt trace_runge_kutta(LaneTracer& tracer, const Scheme& scheme) {
  Graph& graph = tracer.graph;
  const SolveOptions& options = tracer.options;
  const std::vector<Expr> rates = tracer.model.rates();
  const std::vector<Term> scales = state_scales(tracer);
  StepSymbols symbols{tracer.time(), {}, {}, {}, {}, {}, {}};
  for (std::size_t i = 0; i < rates.size(); ++i) {
    const Term state = tracer.term(graph.state(i));
    symbols.state.push_back(state);
    symbols.rate.push_back(tracer.carry(rates[i]));
    symbols.rtol.push_back(tracer.number(options.rtol));
    symbols.atol.push_back(options.atol.value_or(0) > 0
                               ? tracer.number(*options.atol)
                               : choose(state, {}, tracer.number(options.rtol * size_of_zero)));
  }
  std::optional<Term> length;
  if (scheme.adaptive()) {
    length = tracer.carry(first_length(tracer, scheme, scales));
    symbols.end = tracer.end_after(*length);
    symbols.step = tracer.term(symbols.end) - tracer.time();
  } else {
    place_fixed_step(tracer, symbols);
  }
  const TracedStep step = trace_step(scheme, graph, rates, symbols);
  const Term error = tracer.term(step.squared_error);
  const Term accepted = call(Op::less_equal, error, 1.0);
  TracedAttempt attempt{symbols.end, step.state, accepted, tracer.number(1)};
  for (std::size_t i = 0; i < rates.size(); ++i) {
    tracer.carry_on(symbols.rate[i], choose(accepted, step.stages.back()[i], symbols.rate[i]));
    if (length) continue;
    const Term size = magnitude(tracer.term(step.state[i]));
    attempt.sound =
        both(call(Op::less_equal, size, std::numeric_limits<double>::max()), attempt.sound);
  }
  if (length) {
    const Term factor = 0.86 * inverse_root(error, 2 * scheme.error_order);
    const Term limited = call(Op::min, call(Op::max, factor, 0.2), 10.0);
    tracer.carry_on(*length, magnitude(tracer.term(symbols.step)) * limited);
    const Term rejections = tracer.carry({});
    tracer.carry_on(rejections, choose(accepted, rejections, rejections + 1));
    attempt.rejections = rejections;
    attempt.sound = goes_on(tracer, scales, *length);
  }
  if (tracer.plan.watched().empty()) return attempt;
  const auto terms = trace_dense_output(scheme, graph, rates, symbols, step);
  for (const Watched& watched : tracer.plan.watched()) {
    attempt.polynomials.push_back(dense_polynomial(tracer, terms, graph.index(watched.value)));
    // A stage that only dense output uses may fall where the rates are NaN.
    const Term top = tracer.term(terms.back()[graph.index(watched.value)]);
    attempt.sound =
        both(choose(accepted, call(Op::equal, top, top), tracer.number(1)), attempt.sound);
  }
  attempt.reach = tracer.number(1);
  return attempt;
}

}  // namespace lotka
