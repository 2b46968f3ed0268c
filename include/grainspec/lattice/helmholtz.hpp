#pragma once

#include "grainspec/lattice/poisson.hpp"

namespace grainspec {

/// Three orthogonal parts that sum to a field.
struct HelmholtzParts {
  std::vector<double> gradient;  ///< Gamma v
  /// Upsilon v: no divergence and no mean. Where the discretisation has_curl(), it is a curl.
  std::vector<double> curl;
  Vector3 constant{};
};

/// Splits real lattice fields; split a complex one part by part. A field has `dim` adjacent components at
/// each site of slab_of(lattice, rank, ranks). Calls are collective.
class Helmholtz {
 public:
  Helmholtz(const Lattice& lattice, Discretisation discretisation, MPI_Comm group = MPI_COMM_SELF,
            FftPlan plan = FftPlan::estimate);

  [[nodiscard]] HelmholtzParts split(std::span<const double> field);
  /// The phi of least norm whose gradient is the field's gradient part.
  [[nodiscard]] std::vector<double> potential(std::span<const double> field);
  /// psi, of one component in 2D and three in 3D, such that C^T psi is the field's curl part.
  /// @throws Failure unless the discretisation has_curl().
  [[nodiscard]] std::vector<double> stream_function(std::span<const double> field);
  [[nodiscard]] std::vector<double> gradient(std::span<const double> potential) const;

 private:
  Lattice lattice_;
  Discretisation discretisation_;
  MPI_Comm group_;
  Index sites_;  ///< Of the slab.
  PoissonSolver poisson_;
};

}  // namespace grainspec
