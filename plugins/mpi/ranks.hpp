// A sweep over the ranks of an MPI job.
#pragma once

#include "lotka/sweep_executor.hpp"

namespace lotka::mpi {

/// Rank 0 leads and works; each of the others gets a new order whenever it answers one.
class Ranks final : public SweepExecutor {
 public:
  void execute(SweepJob& job) override;
};

}  // namespace lotka::mpi
