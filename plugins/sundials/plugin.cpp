#include "lotka/registry.hpp"
#include "steppers.hpp"

namespace lotka::sundials {
namespace {

void fill(Registry& registry) {
  registry.add(Method{.name = "BDF",
                      .summary = "Backward differences of orders 1 to 5, from CVODE.",
                      .order = 5,
                      .adaptive = true,
                      .stiff = true,
                      .make = make_bdf});
  registry.add(Method{.name = "adams",
                      .summary = "Adams–Moulton of orders 1 to 12, from CVODE.",
                      .order = 12,
                      .adaptive = true,
                      .make = make_adams});
  registry.add(
      Method{.name = "LSODA",
             .summary = "Switches between CVODE's Adams and BDF as stiffness comes and goes.",
             .order = 12,
             .adaptive = true,
             .stiff = true,
             .make = make_lsoda});
  registry.add(Method{.name = "arkode-erk",
                      .summary = "Explicit Runge–Kutta 5(4) of Cash and Karp, from ARKODE.",
                      .order = 5,
                      .adaptive = true,
                      .make = make_arkode_erk});
  registry.add(Method{.name = "arkode-dirk",
                      .summary = "Diagonally implicit Runge–Kutta 4(3), from ARKODE.",
                      .order = 4,
                      .adaptive = true,
                      .stiff = true,
                      .make = make_arkode_dirk});
}

}  // namespace
}  // namespace lotka::sundials

LOTKA_PLUGIN("sundials", "Multistep and Runge–Kutta methods from SUNDIALS.", lotka::sundials::fill)
