// A stepper on its own, without the driver.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "lotka/registry.hpp"
#include "support/runs.hpp"

namespace lotka::test {

/// The exact state at a time.
using Exact = std::function<std::vector<double>(double)>;

class Rig {
 public:
  /// `step` is that of a fixed-step method.
  Rig(const std::string& method, const std::string& model, double tolerance = 1e-8, double step = 0)
      : system(shared_registry().parse(model)),
        inputs(resolve(system->model())),
        rtol(system->size(), tolerance),
        atol(system->size(), tolerance),
        problem{system.get(), &shared_registry(), inputs.parameters, rtol, atol, tolerance, step},
        stepper(shared_registry().method(method).make(problem)) {}

  /// The largest errors, each over 1 + |exact value|.
  struct Errors {
    double at_steps = 0;
    double between = 0;
  };

  /// Follows the exact solution from `from` to `to`. The errors are infinite if it gives up.
  Errors follow(const Exact& exact, double from, double to) {
    const double cap = std::copysign(problem.step > 0 ? problem.step : to - from, to - from);
    stepper->reset(from, exact(from), problem.step > 0 ? cap : cap / 1000);
    Errors errors;
    std::vector<double> inside(system->size());
    while (stepper->time() != to) {
      const double begin = stepper->time();
      if (!stepper->step(std::abs(to - begin) < 1.001 * std::abs(cap) ? to : begin + cap)) {
        return {INFINITY, INFINITY};
      }
      raise(errors.at_steps, stepper->state(), exact(stepper->time()));
      for (const double share : {0.2, 0.5, 0.85}) {
        const double time = std::lerp(begin, stepper->time(), share);
        stepper->interpolate(time, inside);
        raise(errors.between, inside, exact(time));
      }
    }
    return errors;
  }

  /// From the model's start values at time 0. False if it gives up.
  bool run(double to, double first_step = 1e-3) {
    stepper->reset(0, inputs.start, first_step);
    return go_on(to);
  }

  bool go_on(double to) {
    while (stepper->time() != to) {
      if (stepper->counters().steps > 200'000 || !stepper->step(to)) return false;
    }
    return true;
  }

  [[nodiscard]] double state(std::size_t i) const { return stepper->state()[i]; }
  [[nodiscard]] const Counters& work() const { return stepper->counters(); }

  std::shared_ptr<const System> system;
  Inputs inputs;
  std::vector<double> rtol;
  std::vector<double> atol;
  Problem problem;
  std::unique_ptr<Stepper> stepper;

 private:
  static void raise(double& worst, std::span<const double> got, const std::vector<double>& right) {
    for (std::size_t i = 0; i < right.size(); ++i) {
      const double error = std::abs(got[i] - right[i]) / (1 + std::abs(right[i]));
      worst = std::isnan(error) ? INFINITY : std::max(worst, error);
    }
  }
};

/// Nonlinear, coupled and time-dependent. The solution is (exp(sin t), 1/(2 + cos t)).
inline const std::string forced_model =
    "x' = x*cos(t) - x*y + exp(sin(t))/(2 + cos(t))\n"
    "y' = y^2*log(x)\n"
    "x(0) = 1; y(0) = 1/3\n";

inline std::vector<double> forced_solution(double t) {
  return {std::exp(std::sin(t)), 1 / (2 + std::cos(t))};
}

inline const std::string robertson_model =
    "a' = -0.04*a + 1e4*b*c\n"
    "b' = 0.04*a - 3e7*b^2 - 1e4*b*c\n"
    "c' = 3e7*b^2\n"
    "a(0) = 1; b(0) = 0; c(0) = 0\n";

}  // namespace lotka::test
