#include "bridge.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace lotka::sundials {
namespace {

// What a callback gives back: SUNDIALS answers `retry` with a shorter step.
constexpr int success = 0;
constexpr int retry = 1;
constexpr int give_up = -1;

}  // namespace

Bridge::Bridge(const Problem& problem, Counters& counters, double strictness)
    : problem_(problem),
      counters_(counters),
      strictness_(strictness),
      rates_(problem.system->rates()) {}

Owned<SUNLinearSolver> Bridge::make_linear_solver(SUNContext context) {
  jacobian_.emplace(problem_.system->jacobian());
  slopes_.resize(jacobian_->sparsity().rows.size());
  solver_ = problem_.toolbox->linear_solver(jacobian_->sparsity());
  Owned<SUNLinearSolver> dress = own(SUNLinSolNewEmpty(context), SUNLinSolFreeEmpty);
  dress->content = this;
  dress->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
  dress->ops->solve = solve;
  return dress;
}

Owned<SUNMatrix> Bridge::make_placeholder_matrix(SUNContext context) {
  Owned<SUNMatrix> matrix = own(SUNMatNewEmpty(context), SUNMatFreeEmpty);
  matrix->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
  return matrix;
}

double Bridge::time_at(double elapsed) const {
  if (elapsed == elapsed_at(limit)) return limit;
  return std::clamp(origin + direction * elapsed, std::min(origin, limit), std::max(origin, limit));
}

int Bridge::rates(double elapsed, N_Vector state, N_Vector result, void* self) {
  Bridge& bridge = *static_cast<Bridge*>(self);
  const std::span<double> values = elements(result);
  bridge.rates_(bridge.time_at(elapsed), elements(state).data(), bridge.problem_.parameters.data(),
                values.data());
  ++bridge.counters_.rhs;
  for (double& value : values) value *= bridge.direction;
  return success;  // a NaN fails the step through the norm; ARKODE's explicit stages cannot retry
}

int Bridge::weights(N_Vector state, N_Vector result, void* self) {
  // SUNDIALS refuses a tolerance at the level of rounding.
  constexpr double least_rtol = 4 * std::numeric_limits<double>::epsilon();
  const Bridge& bridge = *static_cast<const Bridge*>(self);
  const std::span<const double> values = elements(state);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double rtol = std::max(bridge.problem_.rtol[i] / bridge.strictness_, least_rtol);
    const double atol = bridge.problem_.atol[i] / bridge.strictness_;
    elements(result)[i] = 1 / (atol + rtol * std::abs(values[i]));
  }
  return success;
}

int Bridge::factor(double elapsed, N_Vector state, int may_reuse, int* is_fresh,
                   double gamma) noexcept {
  *is_fresh = may_reuse == 0 ? 1 : 0;
  if (may_reuse == 0) {
    (*jacobian_)(time_at(elapsed), elements(state).data(), problem_.parameters.data(),
                 slopes_.data());
    // Newton's method still converges without an infinite slope, once the step is short.
    std::replace_if(
        slopes_.begin(), slopes_.end(), [](double v) { return !std::isfinite(v); }, 0.0);
    ++counters_.jacobians;
  }
  shift_ = direction / gamma;
  ++counters_.factorizations;
  try {
    return solver_->factor(shift_, slopes_) ? success : retry;
  } catch (const std::exception&) {
    return give_up;  // an exception must not cross SUNDIALS's C
  }
}

int Bridge::solve(SUNLinearSolver solver, SUNMatrix /*matrix*/, N_Vector x, N_Vector b, double) {
  const Bridge& bridge = *static_cast<const Bridge*>(solver->content);
  N_VScale(bridge.shift_, b, x);
  bridge.solver_->solve(elements(x));
  return success;
}

}  // namespace lotka::sundials
