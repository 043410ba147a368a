// A problem as SUNDIALS's callbacks see it.
#pragma once

#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>

#include <memory>
#include <optional>
#include <vector>

#include "lotka/stepper.hpp"
#include "vector.hpp"

namespace lotka::sundials {

/// It is the callbacks' user data. SUNDIALS sees the time elapsed since `origin`, the last restart.
/// So its first steps may be shorter than the spacing of doubles there, and it always runs
/// forwards: ARKODE keeps its direction over a restart.
class Bridge {
 public:
  /// `strictness` divides the tolerances.
  Bridge(const Problem& problem, Counters& counters, double strictness);

  /// Sets up the Jacobian, and gives the toolbox's linear solver in SUNDIALS's dress.
  [[nodiscard]] Owned<SUNLinearSolver> make_linear_solver(SUNContext context);
  /// SUNDIALS wants a matrix beside a direct solver, but never looks into this one.
  [[nodiscard]] static Owned<SUNMatrix> make_placeholder_matrix(SUNContext context);

  static int rates(double elapsed, N_Vector state, N_Vector result, void* self);
  static int weights(N_Vector state, N_Vector result, void* self);
  /// Factorises I - gamma*J, with the last Jacobian if `may_reuse`, and says in `is_fresh` which.
  int factor(double elapsed, N_Vector state, int may_reuse, int* is_fresh, double gamma) noexcept;

  /// Never beyond `limit`, even by rounding.
  [[nodiscard]] double time_at(double elapsed) const;
  [[nodiscard]] double elapsed_at(double time) const { return direction * (time - origin); }

  double origin = 0;
  double direction = 1;
  double limit = 0;

 private:
  static int solve(SUNLinearSolver solver, SUNMatrix matrix, N_Vector x, N_Vector b, double);

  const Problem& problem_;
  Counters& counters_;
  double strictness_;
  Formula rates_;
  std::optional<Jacobian> jacobian_;
  std::vector<double> slopes_;
  std::unique_ptr<LinearSolver> solver_;
  double shift_ = 1;
};

}  // namespace lotka::sundials
