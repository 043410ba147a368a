// The functions and constants that every model has.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "lotka/library.hpp"

namespace lotka {

/// All of them, for listing. Only those that `derived_function` gives have an `expand`.
[[nodiscard]] std::vector<Function> builtin_functions();

namespace language {

/// A built-in function that is no single operation of the graph, such as `sec`; or null.
[[nodiscard]] const Function* derived_function(std::string_view name);
[[nodiscard]] std::optional<double> builtin_constant(std::string_view name);
/// The operation that `sum`, `prod`, `mean`, `min` or `max` repeats.
[[nodiscard]] std::optional<Op> reduction_named(std::string_view name);
[[nodiscard]] bool is_builtin_function(std::string_view name);

}  // namespace language
}  // namespace lotka
