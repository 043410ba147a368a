// The linear algebra of implicit methods.
#pragma once

#include <complex>
#include <span>

namespace lotka {

/// Solves (shift*I - J) x = b for matrices J of one sparsity. It holds one real and one complex
/// factorisation side by side.
class LinearSolver {
 public:
  virtual ~LinearSolver() = default;

  /// False if the matrix is singular.
  virtual bool factor(double shift, std::span<const double> jacobian) = 0;
  virtual bool factor(std::complex<double> shift, std::span<const double> jacobian) = 0;
  /// Replaces b by x.
  virtual void solve(std::span<double> b) = 0;
  virtual void solve(std::span<std::complex<double>> b) = 0;
};

}  // namespace lotka
