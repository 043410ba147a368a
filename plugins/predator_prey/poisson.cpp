// Strang splitting for x' = x*(a + b*y), y' = y*(c + d*x). With one species held, the other grows
// exponentially. Both flows keep the Poisson structure, so the conserved quantity does not drift.
#include <algorithm>
#include <array>
#include <cmath>

#include "parts.hpp"

namespace lotka::predator_prey {
namespace {

using Pair = std::array<double, 2>;

// Whether `root` is a + b*x for the state x, with a and b made of parameters.
bool is_linear_in(const Graph& graph, Expr root, std::size_t state) {
  constexpr int nonlinear = 2;
  std::vector<int> degrees(graph.size());
  for (const Expr node : graph.reachable({&root, 1})) {
    const auto of = [&](std::size_t which) { return degrees[graph.operand(node, which).id]; };
    int degree = 0;
    for (const Expr operand : graph.operands(node)) degree = std::max(degree, degrees[operand.id]);
    switch (graph.op(node)) {
      case Op::state:
        degree = graph.index(node) == state ? 1 : nonlinear;
        break;
      case Op::time:
        degree = nonlinear;
        break;
      case Op::add:
      case Op::subtract:
      case Op::negate:
        break;
      case Op::multiply:
        degree = of(0) + of(1);
        break;
      case Op::divide:
        degree = of(0) + nonlinear * of(1);
        break;
      default:
        degree *= nonlinear;
    }
    degrees[node.id] = std::min(degree, nonlinear);
  }
  return degrees[root.id] < nonlinear;
}

struct ClassicForm {
  Graph graph;
  std::vector<Expr> coefficients{};  // a, b, c, d, where both states are 0
  std::string objection{};
};

ClassicForm recognise(const Model& model) {
  ClassicForm form{.graph = model.graph};
  if (model.states.size() != 2) {
    form.objection = "the number of states is " + std::to_string(model.states.size());
    return form;
  }
  const std::vector<std::optional<Expr>> per_head = relative_rates(model, form.graph);
  for (std::size_t i = 0; i < 2; ++i) {
    const Expr rate = expand_products(form.graph, std::array{per_head[i].value_or(Expr{})})[0];
    if (!per_head[i] || !is_linear_in(form.graph, rate, 1 - i)) {
      form.objection = "the rate of '" + model.states[i].name + "' has another form";
      return form;
    }
    form.coefficients.push_back(rate);
    form.coefficients.push_back(derivative(form.graph, rate, form.graph.state(1 - i)));
  }
  return form;
}

std::string declines(const Model& model) {
  const std::string objection = recognise(model).objection;
  if (objection.empty()) return {};
  return "it needs the classic form x' = x*(a - b*y), y' = y*(c*x - d), but " + objection;
}

Formula compile_coefficients(const System& system) {
  return system.cached("poisson", [&system] {
    const ClassicForm form = recognise(system.model());
    return Formula(form.graph, form.coefficients, system.backend());
  });
}

class Poisson final : public Stepper {
 public:
  explicit Poisson(const Problem& problem)
      : problem_(problem), formula_(compile_coefficients(*problem.system)) {
    state_ = now_.sizes;
  }

  void reset(double time, std::span<const double> state, double /*first_step*/) override {
    const Pair origin{};
    formula_(time, origin.data(), problem_.parameters.data(), coefficients_.data());
    time_ = time_before_ = time;
    base_ = {state[0], state[1]};
    now_ = before_ = {.logs = {}, .sizes = base_};
  }

  bool step(double limit) override {
    const Place next = advance(now_, problem_.fixed_step(time_, limit));
    counters_.rhs += 2;
    if (!std::isfinite(next.sizes[0]) || !std::isfinite(next.sizes[1])) return false;
    before_ = now_;
    now_ = next;
    time_before_ = time_;
    time_ = limit;
    ++counters_.steps;
    return true;
  }

  // A shorter step, which keeps the signs and stays as near the orbit as a whole one.
  void interpolate(double time, std::span<double> state) override {
    const Place place = time == time_ ? now_ : advance(before_, time - time_before_);
    std::ranges::copy(place.sizes, state.begin());
  }

 private:
  // Sizes are base*exp(log), so a population can recover from below the range of a double.
  struct Place {
    Pair logs;
    Pair sizes;
  };

  void grow(Place& place, std::size_t i, double span) const {
    if (base_[i] == 0) return;
    place.logs[i] += span * (coefficients_[2 * i] + coefficients_[2 * i + 1] * place.sizes[1 - i]);
    place.sizes[i] = base_[i] * std::exp(place.logs[i]);
  }

  [[nodiscard]] Place advance(Place place, double span) const {
    grow(place, 0, span / 2);
    grow(place, 1, span);
    grow(place, 0, span / 2);
    return place;
  }

  const Problem& problem_;
  Formula formula_;
  std::array<double, 4> coefficients_{};
  Pair base_{};
  Place now_{};
  Place before_{};
  double time_before_ = 0;
};

}  // namespace

Method poisson_method() {
  return {.name = "poisson",
          .summary = "Strang splitting, which keeps the classic predator–prey orbits closed.",
          .order = 2,
          .make = [](const Problem& problem) { return std::make_unique<Poisson>(problem); },
          .declines = declines};
}

}  // namespace lotka::predator_prey
