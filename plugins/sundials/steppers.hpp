// The methods that this plugin adds.
#pragma once

#include <memory>

#include "lotka/stepper.hpp"

namespace lotka::sundials {

[[nodiscard]] std::unique_ptr<Stepper> make_bdf(const Problem& problem);
[[nodiscard]] std::unique_ptr<Stepper> make_adams(const Problem& problem);
[[nodiscard]] std::unique_ptr<Stepper> make_lsoda(const Problem& problem);
[[nodiscard]] std::unique_ptr<Stepper> make_arkode_erk(const Problem& problem);
[[nodiscard]] std::unique_ptr<Stepper> make_arkode_dirk(const Problem& problem);

}  // namespace lotka::sundials
