#pragma once

#include <mpi.h>

#include <span>
#include <vector>

#include "grainspec/base/petsc.hpp"
#include "grainspec/lattice/discretisation.hpp"
#include "grainspec/lattice/lattice.hpp"

namespace grainspec {

/// Gamma projects on the gradients, Upsilon on what is orthogonal to them and to the constants.
enum class Subspace { gradients, curls };

/// Collective. A copy of a distributed sparse matrix for this rank alone.
[[nodiscard]] petsc::Matrix whole_copy(const petsc::Matrix& matrix);

[[nodiscard]] petsc::Matrix transposed(const petsc::Matrix& matrix);

/// y = A x, for a matrix on one rank.
void multiply(Mat matrix, std::span<const double> x, std::span<double> y);

/// The columns of Gamma and Upsilon, from the sparse operators and one Cholesky factorisation.
///
/// With G the inverse of grad^T grad on the sites that are not pinned, Gamma = grad G grad^T and, where the
/// scheme has a curl, Upsilon = C^T G C; elsewhere Upsilon = I - Gamma - Gamma0. Each rank keeps the whole
/// factor, which is small beside its share of a dense block, and so works out columns without messages.
class SparseProjection {
 public:
  /// Collective. @throws InputError if the spacings differ so much that the factor is of no use.
  SparseProjection(const Lattice& lattice, Discretisation discretisation, MPI_Comm group);

  /// Projects the field that is `vector` at `site` and zero elsewhere. `result` covers the whole lattice.
  void project_point(Subspace subspace, Index site, const Vector3& vector, std::span<double> result) const;

  /// Bytes on each rank.
  [[nodiscard]] static double memory(const Lattice& lattice);

 private:
  /// The projection D^T G D, where G acts on each component of D's result.
  struct Range {
    petsc::Matrix forward;   ///< D
    petsc::Matrix backward;  ///< D^T
    int components = 1;
    int passes = 1;
    /// On a periodic lattice: the projections of e_x, e_y and e_z at the origin, a tensor a site.
    std::vector<RealTensor> kernel;
  };

  void factorise();
  void prepare(Range& range) const;
  void count_passes(Range& range) const;
  double improve(const Range& range, std::span<const double> field, std::span<double> result) const;
  void solve_point(const Range& range, Index site, const Vector3& vector, std::span<double> result) const;
  void shift_kernel(const Range& range, Index site, const Vector3& vector, std::span<double> result) const;

  Lattice lattice_;
  Discretisation discretisation_;
  std::vector<PetscInt> free_sites_;
  petsc::Matrix factor_;
  Range gradients_;
  Range curls_;
};

}  // namespace grainspec
