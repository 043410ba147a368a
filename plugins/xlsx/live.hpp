// A workbook that solves a model with its own formulas.
#pragma once

#include <string>

#include "lotka/command.hpp"

namespace lotka::xlsx {

/// Takes Euler steps if that is the run's method, and otherwise classical Runge–Kutta steps.
[[nodiscard]] std::string write_live_workbook(const Call& call);

}  // namespace lotka::xlsx
