#pragma once

#include <mpi.h>

#include <span>
#include <vector>

#include "grainspec/medium/medium.hpp"
#include "spectral/dense/dense_solver.hpp"
#include "spectral/dense/sparse_projection.hpp"

namespace grainspec {

/// Whether a measure lives on the range of X1, as mu and kappa do, or on that of X2 = I - X1.
[[nodiscard]] inline bool is_of_x1(MeasureKind kind) {
  return kind == MeasureKind::mu || kind == MeasureKind::kappa;
}

/// For each site of the medium's slab, dim vectors: an orthonormal basis of the range of the measure's X1 or
/// X2, and then zeros. `x1` has an entry for each of the medium's. @throws InputError if one is no
/// projection.
[[nodiscard]] std::vector<Vector3> frames_of(const Medium& medium, std::span<const RealTensor> x1,
                                             MeasureKind kind);

/// The block P^T Gamma P or P^T Upsilon P, with B = P^T [e_x, e_y, e_z] / sqrt(V).
struct ProjectedProblem {
  DenseProblem block;
  std::vector<Index> sites;  ///< Of each row, ascending.
};

/// Collective. The result refers to `projection`. @param frames As frames_of() gives them: P's columns.
[[nodiscard]] ProjectedProblem projected_problem(const SparseProjection& projection, MeasureKind kind,
                                                 const Lattice& lattice, const std::vector<Vector3>& frames,
                                                 MPI_Comm group);

}  // namespace grainspec
