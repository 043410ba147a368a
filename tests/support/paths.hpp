// Where the sources and the build are.
#pragma once

#include <string>

namespace lotka::test {

[[nodiscard]] std::string source_path(const std::string& relative);
[[nodiscard]] std::string build_path(const std::string& relative);

}  // namespace lotka::test
