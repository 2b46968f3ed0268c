#pragma once

#include <array>
#include <vector>

namespace grainspec {

/// Column i of a symmetric band matrix A, and entry i of a few vectors.
struct BandColumn {
  std::array<double, 4> entries{};  ///< entries[k] = A(i + k, i), and zero beyond the matrix.
  std::array<double, 6> rows{};
};

/// Replaces A, of half bandwidth 2 or 3 and norm about 1 or less, by a tridiagonal Q^T A Q, and each of the
/// first 2 * half_bandwidth vectors v by Q^T v.
void make_tridiagonal(std::vector<BandColumn>& columns, int half_bandwidth);

}  // namespace grainspec
