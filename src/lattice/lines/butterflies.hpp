#pragma once

#include <vector>

#include "lattice/lines/points.hpp"

/// The passes of a transform across the lanes. All work in place.
namespace grainspec {

/// Multiplies the points by their weights, and replaces each `radix` points that lie `stride` apart by their
/// Fourier transform. The radix is 2, 4, 8 or odd.
template <class Real>
struct Pass {
  int radix;
  Index stride;
  std::vector<std::complex<Real>> weights;  ///< They repeat. None for 1.
  /// For an odd radix, exp(2 pi i j k / radix) as [k][j], for k = 0 ... radix / 2 + 1 and j = 1 ... radix
  /// / 2.
  std::vector<std::complex<Real>> roots;
};

/// @param scratch Room for `radix` points.
template <class Real>
void apply_pass(const Pass<Real>& pass, Real* points, Index count, Real* scratch);

template <class Real>
void clear_points(Real* points, const std::vector<Index>& which);

/// Rader's step for the point x_0, followed by the sum s of the others: they become x_0 + s and x_0 + weight
/// s.
template <class Real>
void join_first_point(Real* points, std::complex<Real> weight);

/// Halves a sine transform of x_1 ... x_(n-1), where n = 2 m. The differences x_j - x_(n-j) stay in x. With
/// t_j = x_j + x_(n-j), point entry[j] of `folded` becomes weights[j] (t_j - i t_(m-j)), for j < m.
template <class Real>
void fold_sines(Real* x, Index n, const std::complex<Real>* weights, const Index* entry, Real* folded);

/// Point entry[j] of `extended` becomes i x_j, and entry[2 n - j] its negative.
template <class Real>
void extend_oddly(const Real* x, Index n, const Index* entry, Real* extended);

}  // namespace grainspec
