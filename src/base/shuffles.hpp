#pragma once

#include <utility>

#include "base/simd.hpp"

namespace grainspec::simd {

template <int (*source)(int lane, int lanes), class P, int... Lane>
[[nodiscard]] GRAINSPEC_INLINE inline P shuffle_lanes(const P& a, const P& b,
                                                      std::integer_sequence<int, Lane...>) {
  constexpr int count = sizeof...(Lane);
#if __has_builtin(__builtin_shufflevector)
  return __builtin_shufflevector(a, b, source(Lane, count)...);
#else
  return __builtin_shuffle(a, b, decltype(a < b){source(Lane, count)...});
#endif
}

/// Lane i of the result is lane source(i, W) of a and b laid end to end.
template <int (*source)(int lane, int lanes), class P>
[[nodiscard]] GRAINSPEC_INLINE inline P shuffle(const P& a, const P& b) {
  return shuffle_lanes<source>(a, b, std::make_integer_sequence<int, sizeof(P) / sizeof(double)>());
}

// Sources for shuffle(). A pair is two adjacent lanes: a complex number.

/// The last of a, then all but the last of b.
constexpr int one_back(int lane, int lanes) { return lanes - 1 + lane; }
/// a0 b0 a1 b1 ..., from the first and from the second halves.
constexpr int zip_low(int lane, int lanes) { return lane / 2 + lane % 2 * lanes; }
constexpr int zip_high(int lane, int lanes) { return zip_low(lane, lanes) + lanes / 2; }
constexpr int even_lanes(int lane, int) { return 2 * lane; }
constexpr int odd_lanes(int lane, int) { return 2 * lane + 1; }
constexpr int reversed_pairs(int lane, int lanes) { return (lanes - 1 - lane) ^ 1; }
constexpr int swapped_in_pairs(int lane, int) { return lane ^ 1; }
/// The real parts of a with the imaginary parts of b.
constexpr int real_imaginary(int lane, int lanes) { return lane + lane % 2 * lanes; }

}  // namespace grainspec::simd
