// XPPAUT's .ode files as models.
#pragma once

#include <memory>

#include "lotka/model.hpp"

namespace lotka::xpp {

/// Throws Error for a mistake, or for a part that is not a plain ODE.
[[nodiscard]] Model read(const std::shared_ptr<const Source>& source);

}  // namespace lotka::xpp
