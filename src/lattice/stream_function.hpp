#pragma once

#include "grainspec/lattice/poisson.hpp"
#include "lattice/slab_differences.hpp"

namespace grainspec {

/// Collective. C^T C + grad grad^T is the Laplacian of each component, so psi = (grad^T grad)^+ C v.
[[nodiscard]] inline std::vector<double> stream_function_of(const SlabDifferences::Field& field, int dim,
                                                            const SlabDifferences& differences,
                                                            PoissonSolver& poisson) {
  std::vector<double> psi = differences.curl(field);
  const std::size_t components = dim == 2 ? 1 : 3;
  std::vector<double> scalar(psi.size() / components);
  for (std::size_t c = 0; c < components; ++c) {
    for (std::size_t site = 0; site < scalar.size(); ++site) scalar[site] = psi[site * components + c];
    scalar = poisson.solve(scalar);
    for (std::size_t site = 0; site < scalar.size(); ++site) psi[site * components + c] = scalar[site];
  }
  return psi;
}

}  // namespace grainspec
