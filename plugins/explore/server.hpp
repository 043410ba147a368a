// The HTTP server behind the page.
#pragma once

#include <functional>
#include <string>

#include "workbench.hpp"

namespace lotka::explore {

/// Listens on loopback, on any free port if `port` is 0, and gives `ready` the page's address.
/// Returns when `keep_going` gives false. Throws Failure if it cannot listen.
void serve(Workbench& workbench, int port, const std::function<void(const std::string&)>& ready,
           const std::function<bool()>& keep_going);

}  // namespace lotka::explore
