#include "support/paths.hpp"

namespace lotka::test {

std::string source_path(const std::string& relative) { return LOTKA_SOURCE_DIR "/" + relative; }

std::string build_path(const std::string& relative) { return LOTKA_BUILD_DIR "/" + relative; }

}  // namespace lotka::test
