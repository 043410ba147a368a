// The files that this plugin writes.
#pragma once

#include <string>

#include "lotka/command.hpp"

namespace lotka::codegen {

[[nodiscard]] std::string write_python(const Call& call);
[[nodiscard]] std::string write_r(const Call& call);
[[nodiscard]] std::string write_tex(const Call& call);

/// With matrix products written out as sums.
[[nodiscard]] Model without_products(Model model);

}  // namespace lotka::codegen
