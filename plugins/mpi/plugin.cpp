#include <memory>

#include "lotka/registry.hpp"
#include "ranks.hpp"

namespace {

void fill(lotka::Registry& registry) { registry.add("mpi", std::make_shared<lotka::mpi::Ranks>()); }

}  // namespace

LOTKA_PLUGIN("mpi", "Spreads a sweep over the ranks of an MPI job.", fill)
