#pragma once

#include <vector>

#include "grainspec/spectral/quadrature.hpp"
#include "spectral/tridiagonal/secular.hpp"

namespace grainspec {

/// T's eigenpairs, ascending, to an absolute accuracy of a few roundings. For an eigenvector y, rows 0 ...
/// dim - 1 hold its amplitude beta_0^T y_0, and the next dim rows its residual beta_m alpha_(m-1) y_(m-1), in
/// some orthonormal basis.
[[nodiscard]] std::vector<Eigenpair> ritz_pairs(const Recurrence& recurrence);

/// From T's pairs, those of T + beta_0 beta_0^T.
[[nodiscard]] std::vector<Eigenpair> with_constant_fields(std::vector<Eigenpair> pairs, int dim);

}  // namespace grainspec
