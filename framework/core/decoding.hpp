// Bringing encodings and line ends to one form. `decode_text` is in lotka/csv.hpp.
#pragma once

#include <string>
#include <string_view>

namespace lotka {

/// Throws Error if the first `bytes` of a file hold a zero that UTF-16 or UTF-32 does not explain.
void require_start_of_text(const std::string& name, std::string_view bytes);

}  // namespace lotka
