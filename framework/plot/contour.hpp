// Where a function of two variables is zero.
#pragma once

#include <functional>

#include "plot/scale.hpp"

namespace lotka::plot {

/// The lines along which `function` passes through zero, as one curve with breaks. A pole, where
/// it changes sign through infinity, is not among them.
[[nodiscard]] Curve zero_contour(const std::function<double(double x, double y)>& function,
                                 const Scales& scales);

}  // namespace lotka::plot
