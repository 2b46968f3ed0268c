#pragma once

#include "base/simd.hpp"
#include "grainspec/base/tensor.hpp"

namespace grainspec {

template <class Real>
struct Rows {
  Real* first;
  Index run;  ///< Numbers from one row to the next.

  Real* operator[](Index row) const { return first + row * run; }
};

/// A run of an odd number of cache lines, so that rows do not compete for the same cache sets.
template <class Real>
[[nodiscard]] Index odd_lines(Index numbers) {
  constexpr Index line = simd::widest_of<Real>;
  return (simd::padded(numbers, line) / line | 1) * line;
}

/// One direction of the plane transform, for `count` rows or for `count` real columns, and its transpose.
/// Rows have room up to a multiple of the widest vector.
///
/// Along rows, Fourier's gives twice the modes 0 ... n / 2 of each real row. Along columns, it is the complex
/// transform of adjacent pairs. The sine transform gives 2 sum_j x_j sin(pi j k / n) either way.
template <class Real>
class LineTransform {
 public:
  LineTransform() = default;
  LineTransform(const LineTransform&) = delete;
  LineTransform& operator=(const LineTransform&) = delete;
  virtual ~LineTransform() = default;

  virtual void forward(Rows<const Real> sites, Rows<Real> modes, Index count) = 0;
  virtual void backward(Rows<const Real> modes, Rows<Real> sites, Index count) = 0;
};

}  // namespace grainspec
