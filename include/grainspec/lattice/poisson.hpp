#pragma once

#include <mpi.h>

#include <memory>
#include <span>
#include <vector>

#include "grainspec/lattice/discretisation.hpp"
#include "grainspec/lattice/lattice.hpp"

namespace grainspec {

template <class Real>
class SplitPoisson;

/// Solves grad^T grad phi = f by plane transforms and recursions along the slab direction.
/// Calls are collective, and each rank passes the sites of slab_of(lattice, rank, ranks).
class PoissonSolver {
 public:
  PoissonSolver(const Lattice& lattice, Discretisation discretisation, MPI_Comm group = MPI_COMM_SELF,
                FftPlan plan = FftPlan::estimate);
  PoissonSolver(const PoissonSolver&) = delete;
  PoissonSolver& operator=(const PoissonSolver&) = delete;
  ~PoissonSolver();

  /// The solution of least norm. `f` must be a divergence; where the potential is held, it is ignored.
  [[nodiscard]] std::vector<double> solve(std::span<const double> f);

 private:
  std::unique_ptr<SplitPoisson<double>> halves_;
};

}  // namespace grainspec
