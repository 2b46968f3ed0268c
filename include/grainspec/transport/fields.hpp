#pragma once

#include <vector>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// The fields of one slab for a unit mean field. Sites are in lattice order, a site's components adjacent.
struct Fields {
  int direction = 0;               ///< k, where <E> = e_k.
  std::vector<Complex> electric;   ///< E: dim components.
  std::vector<Complex> current;    ///< J = sigma E: dim components.
  std::vector<Complex> potential;  ///< phi, with E - e_k = grad phi.
  /// psi, with J - <J> = C^T psi: one component in 2D, three in 3D. Empty unless the scheme has_curl().
  std::vector<Complex> stream;
  double residual = 0;  ///< Root mean square of n_k - (1 - z Gamma1) u, where u = n . E.
};

}  // namespace grainspec
