// Users' names and labels in languages that are safest in ASCII.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lotka::codegen {

/// UTF-8 text, a character at a time.
[[nodiscard]] std::vector<std::string_view> characters_of(std::string_view text);
/// "alpha" for "α" and "Omega" for "Ω"; nothing for other characters.
[[nodiscard]] std::string greek_name(std::string_view character);
/// Whether LaTeX has a Greek letter of that name.
[[nodiscard]] bool is_greek_command(std::string_view name);
/// Letters, digits and `_`, beginning with a letter: "N[1,2]" gives "N_1_2", and "α" "alpha".
[[nodiscard]] std::string ascii_identifier(std::string_view name);

}  // namespace lotka::codegen
