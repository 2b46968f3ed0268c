#pragma once

#include <memory>
#include <span>

#include "grainspec/base/petsc.hpp"
#include "grainspec/lattice/discretisation.hpp"
#include "grainspec/medium/medium.hpp"

namespace grainspec {

template <class Real>
class BlockFactor;

/// Gamma1 = P^T Gamma P, never formed: a stencil, a Poisson solve and a stencil.
/// Calls are collective, and vectors hold the sites of the medium's slab.
class ProjectedBlock {
 public:
  /// @param medium This rank's slab_of(lattice, rank, ranks). It must outlive the block.
  ProjectedBlock(const Medium& medium, Discretisation discretisation, MPI_Comm group = MPI_COMM_SELF,
                 FftPlan plan = FftPlan::estimate);
  ProjectedBlock(const ProjectedBlock&) = delete;
  ProjectedBlock& operator=(const ProjectedBlock&) = delete;
  ~ProjectedBlock();

  void apply(std::span<const double> vector, std::span<double> product);

  /// The block as a symmetric PETSc shell matrix, for any KSP or EPS solver. It must not outlive the block.
  [[nodiscard]] petsc::Matrix shell_matrix();

 private:
  const Medium& medium_;
  MPI_Comm group_;
  std::unique_ptr<BlockFactor<double>> factor_;
};

}  // namespace grainspec
