// The manual page, made from the registry so that it cannot fall behind.
#pragma once

#include <string>

#include "lotka/registry.hpp"

namespace lotka {

/// In roff.
[[nodiscard]] std::string manual_page(const Registry& registry);

}  // namespace lotka
