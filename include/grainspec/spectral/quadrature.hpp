#pragma once

#include <vector>

#include "grainspec/spectral/measure.hpp"

namespace grainspec {

/// What m block Lanczos steps leave: T = L L^T for a lower block bidiagonal L, so that T's blocks are
///   T(j, j) = alpha_j^T alpha_j + beta_j beta_j^T   and   T(j + 1, j) = beta_(j+1) alpha_j,
/// where the term in beta_0 is left out: beta_0 is B in T's basis instead, B = u_0 beta_0.
/// Blocks are dim x dim. A deflated direction has a zero row in its block, and zero rows and columns in T.
/// The blocks need not be triangular.
struct Recurrence {
  int dim = 3;
  std::vector<RealTensor> alpha;  ///< m blocks.
  std::vector<RealTensor> beta;   ///< m + 1 blocks; beta_m alpha_(m-1) couples T to what was not explored.
  bool ended = false;             ///< Nothing is left to explore, so T's measure is the whole of mu.

  [[nodiscard]] int steps() const { return static_cast<int>(alpha.size()); }
};

}  // namespace grainspec
