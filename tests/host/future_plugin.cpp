// A plugin built for another ABI, whose entry must never be run.
#include <cstdlib>

#include "lotka/registry.hpp"

extern "C" const lotka::Plugin* lotka_plugin() {
  static const lotka::Plugin plugin{lotka::plugin_abi + 1, nullptr, nullptr,
                                    [](lotka::Registry&) { std::abort(); }};
  return &plugin;
}
