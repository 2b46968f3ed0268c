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
  return shuffle_lanes<source>(a, b, std::make_integer_sequence<int, lanes_in<P>>());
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
/// The zips, and their inverses, within each block of Block lanes: processors do those fastest.
template <int Block, int Half>
constexpr int zip_in_blocks(int lane, int lanes) {
  return lane / Block * Block + Half * Block / 2 + lane % Block / 2 + lane % 2 * lanes;
}
template <int Block, int Parity>
constexpr int unzip_in_blocks(int lane, int lanes) {
  return lane / Block * Block + 2 * lane % Block + Parity + 2 * lane / Block % 2 * lanes;
}
/// The even or the odd blocks of a and b, in turn.
template <int Block, int Parity>
constexpr int alternate_blocks(int lane, int lanes) {
  return lane / Block / 2 * 2 * Block + Parity * Block + lane % Block + lane / Block % 2 * lanes;
}

/// Lanes in 128 bits.
template <class P>
inline constexpr int block_lanes = 16 * lanes_in<P> / sizeof(P);

template <int Block, class P, int W>
GRAINSPEC_INLINE inline void transpose_blocks(P (&rows)[W]) {
  if constexpr (Block < W) {
    GRAINSPEC_UNROLL
    for (int i = 0; i < W; ++i) {
      if ((i & Block) != 0) continue;
      const P a = rows[i], b = rows[i | Block];
      rows[i] = shuffle<alternate_blocks<Block, 0>>(a, b);
      rows[i | Block] = shuffle<alternate_blocks<Block, 1>>(a, b);
    }
    transpose_blocks<2 * Block>(rows);
  }
}

/// Exchanges the rows and the lanes of a square.
template <class P, int W>
GRAINSPEC_INLINE inline void transpose(P (&rows)[W]) {
  constexpr int block = block_lanes<P>;
  GRAINSPEC_UNROLL
  for (int round = 1; round < block; round *= 2) {
    P zipped[W];
    GRAINSPEC_UNROLL
    for (int i = 0; i < W; i += 2) {
      const int first = i / block * block + i % block / 2;
      zipped[i] = shuffle<zip_in_blocks<block, 0>>(rows[first], rows[first + block / 2]);
      zipped[i + 1] = shuffle<zip_in_blocks<block, 1>>(rows[first], rows[first + block / 2]);
    }
    GRAINSPEC_UNROLL
    for (int i = 0; i < W; ++i) rows[i] = zipped[i];
  }
  transpose_blocks<block>(rows);
}

}  // namespace grainspec::simd
