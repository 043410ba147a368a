// What scripts can do beside calling commands.
#pragma once

#include "lotka/registry.hpp"

namespace lotka {

/// `load`, `parse` and `methods`.
void add_script_functions(Registry& registry);

/// Checks and registers the Butcher tableau that an object describes. Throws Error.
void add_tableau(Registry& registry, const Value& description);

/// `name`, `title`, `states` (their names), and `parameters` and `start` by name; else null.
[[nodiscard]] Value property_of(const Model& model, std::string_view name);

}  // namespace lotka
