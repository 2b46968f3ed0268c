#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <utility>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "base/simd.hpp"
#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// Bit i tells whether a[i] differs from b[i], for up to 64 entries.
GRAINSPEC_INLINE inline std::uint64_t differences(const std::uint32_t* a, const std::uint32_t* b,
                                                  Index count) {
  std::uint64_t bits = 0;
  Index i = 0;
#ifdef __SSE2__
  const auto four = [](const std::uint32_t* at)
                        GRAINSPEC_INLINE { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(at)); };
  for (; i + 4 <= count; i += 4) {
    const std::uint64_t same = _mm_movemask_ps(_mm_castsi128_ps(_mm_cmpeq_epi32(four(a + i), four(b + i))));
    bits |= (same ^ 0xF) << i;
  }
#endif
  for (; i < count; ++i) bits |= std::uint64_t{a[i] != b[i]} << i;
  return bits;
}

/// Spreads the table's entries for a row of sites over the lanes: unpacked[k][x] = weight[k] entry[order[k]].
template <int Count, class Real>
struct RowUnpacker {
  const double* table;         ///< [entry][Count]
  const std::uint32_t* index;  ///< [y][x]
  /// The row of `index` that `unpacked` holds, or null.
  const std::uint32_t** unpacked_row;
  Real* unpacked;  ///< [Count][run], zero beyond the row's end.
  Index nx, run;
  std::array<int, Count> order{};
  std::array<double, Count> weight{};

  /// Within a grain a row repeats the last one, so only the sites that differ are looked up.
  GRAINSPEC_INLINE void unpack(Index y) const {
    const std::uint32_t* row = index + y * nx;
    const std::uint32_t* last = std::exchange(*unpacked_row, row);
    constexpr Index in_cache_line = 16;
    for (Index x = 0; x < nx; x += in_cache_line) simd::prefetch(row + x);
    for (Index first = 0; first < nx; first += 64) {
      const Index count = std::min<Index>(64, nx - first);
      std::uint64_t changed =
          last == nullptr ? ~std::uint64_t{} >> (64 - count) : differences(row + first, last + first, count);
      for (; changed != 0; changed &= changed - 1) {
        const Index x = first + std::countr_zero(changed);
        const double* entry = table + std::size_t{row[x]} * Count;
        GRAINSPEC_UNROLL
        for (int k = 0; k < Count; ++k)
          unpacked[k * run + x] = static_cast<Real>(entry[order[k]] * weight[k]);
      }
    }
  }
};

}  // namespace grainspec
