#include "lotka/registry.hpp"
#include "reader.hpp"

namespace {

void fill(lotka::Registry& registry) {
  registry.add(lotka::ModelReader{".ode", "XPPAUT files that are plain ODEs", lotka::xpp::read});
}

}  // namespace

LOTKA_PLUGIN("xpp", "Reads XPPAUT's .ode files.", fill)
