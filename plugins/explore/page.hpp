// The page as one file of HTML.
#pragma once

#include <string>
#include <string_view>

#include "lotka/registry.hpp"

namespace lotka::explore {

/// A file of the folder `web`, as it was at build time.
[[nodiscard]] std::string_view web_file(std::string_view name);

/// The page that runs the module `entry`, with all that it imports, and then `statement`.
[[nodiscard]] std::string page(std::string_view entry, const std::string& statement);

/// The page that needs no server. Throws Error for a model that it could not run right.
[[nodiscard]] std::string standalone_page(const Call& call);

}  // namespace lotka::explore
