// What a shell offers when Tab is pressed.
#pragma once

#include <span>
#include <string>

#include "lotka/registry.hpp"

namespace lotka {

/// A line for each word that the last of `words` could become. The line ":files" asks the shell to
/// offer files as well.
[[nodiscard]] std::string completions(const Registry& registry, std::span<const std::string> words);

}  // namespace lotka
