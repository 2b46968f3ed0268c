#pragma once

#include "lattice/lines/line_transform.hpp"

/// A point is one complex number of each of W lines: W real parts, then W imaginary parts. So a transform
/// across the lanes is scalar code on vectors, with no shuffle, whatever its length. Points are aligned.
namespace grainspec {

template <int W, class Real>
struct Point {
  simd::Pack<W, Real> re, im;

  /// Volatile, or GCC reads the memory again for each use, and the loads become the bottleneck.
  [[nodiscard]] GRAINSPEC_INLINE static Point load(const Real* points, Index index) {
    const auto* parts = reinterpret_cast<const volatile simd::Pack<W, Real>*>(points + 2 * W * index);
    return {parts[0], parts[1]};
  }
  GRAINSPEC_INLINE void store(Real* points, Index index) const {
    simd::store(points + 2 * W * index, re);
    simd::store(points + 2 * W * index + W, im);
  }
  [[nodiscard]] GRAINSPEC_INLINE Point operator+(const Point& b) const { return {re + b.re, im + b.im}; }
  [[nodiscard]] GRAINSPEC_INLINE Point operator-(const Point& b) const { return {re - b.re, im - b.im}; }
  [[nodiscard]] GRAINSPEC_INLINE Point operator*(Real factor) const { return {re * factor, im * factor}; }
  [[nodiscard]] GRAINSPEC_INLINE Point operator*(const std::complex<Real>& factor) const {
    return {re * factor.real() - im * factor.imag(), re * factor.imag() + im * factor.real()};
  }
  /// this + i b, and this - i b.
  [[nodiscard]] GRAINSPEC_INLINE Point plus_i(const Point& b) const { return {re - b.im, im + b.re}; }
  [[nodiscard]] GRAINSPEC_INLINE Point minus_i(const Point& b) const { return {re + b.im, im - b.re}; }
};

/// Numbers that store so many points.
template <class Real>
[[nodiscard]] Index point_numbers(Index points) {
  return points * 2 * simd::lanes() * simd::widest_of<Real> / simd::widest;
}

}  // namespace grainspec
