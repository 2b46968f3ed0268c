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
/// The zips, and their inverses, within each tile of Tile lanes: processors do those fastest.
template <int Tile, int Half>
constexpr int zip_in_tiles(int lane, int lanes) {
  return lane / Tile * Tile + Half * Tile / 2 + lane % Tile / 2 + lane % 2 * lanes;
}
template <int Tile, int Parity>
constexpr int unzip_in_tiles(int lane, int lanes) {
  return lane / Tile * Tile + 2 * lane % Tile + Parity + 2 * lane / Tile % 2 * lanes;
}
/// The even or the odd tiles of a and b, in turn.
template <int Tile, int Parity>
constexpr int alternate_tiles(int lane, int lanes) {
  return lane / Tile / 2 * 2 * Tile + Parity * Tile + lane % Tile + lane / Tile % 2 * lanes;
}

/// Lanes in 128 bits.
template <class P>
inline constexpr int tile_lanes = 16 * lanes_in<P> / sizeof(P);

template <int Tile, class P, int W>
GRAINSPEC_INLINE inline void transpose_tiles(P (&rows)[W]) {
  if constexpr (Tile < W) {
    GRAINSPEC_UNROLL
    for (int i = 0; i < W; ++i) {
      if ((i & Tile) != 0) continue;
      const P a = rows[i], b = rows[i | Tile];
      rows[i] = shuffle<alternate_tiles<Tile, 0>>(a, b);
      rows[i | Tile] = shuffle<alternate_tiles<Tile, 1>>(a, b);
    }
    transpose_tiles<2 * Tile>(rows);
  }
}

/// Exchanges the rows and the lanes of a square.
template <class P, int W>
GRAINSPEC_INLINE inline void transpose(P (&rows)[W]) {
  constexpr int tile = tile_lanes<P>;
  GRAINSPEC_UNROLL
  for (int round = 1; round < tile; round *= 2) {
    P zipped[W];
    GRAINSPEC_UNROLL
    for (int i = 0; i < W; i += 2) {
      const int first = i / tile * tile + i % tile / 2;
      zipped[i] = shuffle<zip_in_tiles<tile, 0>>(rows[first], rows[first + tile / 2]);
      zipped[i + 1] = shuffle<zip_in_tiles<tile, 1>>(rows[first], rows[first + tile / 2]);
    }
    GRAINSPEC_UNROLL
    for (int i = 0; i < W; ++i) rows[i] = zipped[i];
  }
  transpose_tiles<tile>(rows);
}

}  // namespace grainspec::simd
