#pragma once

#include <array>
#include <vector>

#include "grainspec/lattice/discretisation.hpp"
#include "grainspec/medium/medium.hpp"
#include "grainspec/spectral/material.hpp"

/// The reference that the library is tested against. It is written from the definitions, and calls none of
/// the library's operators or solvers.
namespace grainspec::test {

/// Values on a whole lattice: sites in lattice order, a site's components adjacent.
using Field = std::vector<Complex>;

struct DirectSolution {
  Tensor sigma;
  /// Entry k < dim belongs to a unit mean field along k.
  std::array<Field, 3> electric;
  std::array<Field, 3> current;
};

/// Solves div(sigma (e_k + grad phi)) = 0 by sparse elimination. `medium` holds the whole lattice.
/// The work is about 2 sites plane_sites^2 complex products: a second at 16^3.
[[nodiscard]] DirectSolution direct_solve(const Medium& medium, const Material& material,
                                          Discretisation discretisation = {});

/// The same for any tensor at each site, zero in a pore, where E is then one solution of many.
[[nodiscard]] DirectSolution direct_solve(const Lattice& lattice, const std::vector<Tensor>& sigma,
                                          Discretisation discretisation);

/// grad phi: dim components from one.
[[nodiscard]] Field gradient(const Lattice& lattice, Scheme scheme, const Field& potential);

/// -grad^T J: one component from dim. With `dirichlet` it is 0 on the planes where the potential is held.
[[nodiscard]] Field divergence(const Lattice& lattice, Discretisation discretisation, const Field& field);

/// C^T psi for forward differences: dim components from one in 2D, from three in 3D.
[[nodiscard]] Field curl_transpose(const Lattice& lattice, const Field& stream);

/// An orthonormal basis, by Gram-Schmidt, of the gradients of the potentials that vanish outside `sites`.
[[nodiscard]] std::vector<Field> gradient_basis(const Lattice& lattice, Scheme scheme,
                                                const std::vector<Index>& sites);

/// The sites where the boundary does not hold the potential at zero.
[[nodiscard]] std::vector<Index> sites_off_boundary(const Lattice& lattice, Boundary boundary);

/// The sum of a_i b_i, without conjugation.
[[nodiscard]] Complex inner(const Field& a, const Field& b);

/// The largest |a_i - b_i|. Infinite if the sizes differ or an entry is NaN.
[[nodiscard]] double largest_difference(const Field& a, const Field& b);

}  // namespace grainspec::test
