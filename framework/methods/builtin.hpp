// The methods and linear solvers that need no plugin.
#pragma once

#include <memory>
#include <vector>

#include "lotka/stepper.hpp"

namespace lotka {

/// euler, midpoint, heun, rk4, RK23, RK45, DOP853.
[[nodiscard]] std::vector<Method> explicit_methods();
/// backward-euler, Radau, rodas.
[[nodiscard]] std::vector<Method> implicit_methods();
[[nodiscard]] Method taylor_method();
[[nodiscard]] Method automatic_method();

/// Any plugin's linear solver with a merit above 0 is preferred to this one.
[[nodiscard]] std::unique_ptr<LinearSolver> make_builtin_linear_solver(const Sparsity& sparsity);

}  // namespace lotka
