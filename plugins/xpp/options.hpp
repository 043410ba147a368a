// XPP's `@` options as the options of a run.
#pragma once

#include <vector>

#include "declarations.hpp"
#include "lotka/value.hpp"

namespace lotka::xpp {

/// The span, rows and method that XPP would use. Throws Error for a method that solves no ODE.
[[nodiscard]] Value run_options(const std::vector<Item>& options, Notices& notices);

}  // namespace lotka::xpp
