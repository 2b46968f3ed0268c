#pragma once

#include <cstdint>
#include <cstring>

/// Vector kernels that are compiled for several instruction sets and chosen when the program runs:
///
///   simd::run([=]<int W>() GRAINSPEC_INLINE {
///     for (Index i = 0; i < n; i += W) simd::store(y + i, a * simd::load<W>(x + i));
///   });
///
/// Whatever a kernel calls must be GRAINSPEC_INLINE too, or it keeps the baseline's instructions.
/// Capture by value: what is reached through a reference is loaded again after every store.
#define GRAINSPEC_INLINE __attribute__((always_inline))
/// Before a short loop over an array of vectors, which then stay in registers.
#define GRAINSPEC_UNROLL _Pragma("GCC unroll 8")

namespace grainspec::simd {

/// Doubles in the widest vector. Arrays padded to a multiple of it suit every kernel.
inline constexpr int widest = 8;

template <class Integer>
[[nodiscard]] constexpr Integer padded(Integer count) {
  return (count + widest - 1) / widest * widest;
}

/// Doubles in this processor's vectors: 2, 4 or 8, and at most $GRAINSPEC_LANES.
[[nodiscard]] int lanes();

template <int W>
struct PackOf {
  typedef double type __attribute__((vector_size(8 * W)));
  /// GCC sends a memcpy through the stack, where an access by this type stays in registers.
  typedef double unaligned __attribute__((vector_size(8 * W), aligned(8)));
};

/// W doubles, with the arithmetic operators. A scalar operand applies to every lane.
template <int W>
using Pack = typename PackOf<W>::type;

template <int W>
[[nodiscard]] GRAINSPEC_INLINE inline Pack<W> load(const double* from) {
  return *reinterpret_cast<const typename PackOf<W>::unaligned*>(from);
}

template <class P>
GRAINSPEC_INLINE inline void store(double* to, const P& pack) {
  *reinterpret_cast<typename PackOf<sizeof(P) / 8>::unaligned*>(to) = pack;
}

/// Asks for the memory that lies `ahead` entries further on, which need not exist. The kernels read long
/// arrays in bursts between transforms, too short for the processor to see the stream.
template <class Entry>
GRAINSPEC_INLINE inline void prefetch(const Entry* at, std::size_t ahead = 512) {
  __builtin_prefetch(
      reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(at) + ahead * sizeof *at));
}

template <class P>
[[nodiscard]] GRAINSPEC_INLINE inline double sum(const P& pack) {
  double total = 0;
  for (unsigned lane = 0; lane < sizeof pack / sizeof total; ++lane) total += pack[lane];
  return total;
}

template <class P>
[[nodiscard]] GRAINSPEC_INLINE inline P square_root(P pack) {
  for (unsigned lane = 0; lane < sizeof pack / sizeof(double); ++lane)
    pack[lane] = __builtin_sqrt(pack[lane]);
  return pack;
}

/// Stores cannot alias the local copy, so its captures stay in registers.
template <int... Arguments, class Kernel>
GRAINSPEC_INLINE inline auto run_copy(const Kernel& kernel) {
  const Kernel copy = kernel;
  return copy.template operator()<Arguments...>();
}

#ifdef __x86_64__
template <int... More, class Kernel>
__attribute__((target("avx2,fma"))) auto run_avx2(const Kernel& kernel) {
  return run_copy<4, More...>(kernel);
}

template <int... More, class Kernel>
__attribute__((target("avx512f,avx512dq,avx512vl,fma"))) auto run_avx512(const Kernel& kernel) {
  return run_copy<8, More...>(kernel);
}
#endif

/// Calls kernel<W, More...>().
template <int... More, class Kernel>
auto run(const Kernel& kernel) {
#ifdef __x86_64__
  if (lanes() == 8) return run_avx512<More...>(kernel);
  if (lanes() == 4) return run_avx2<More...>(kernel);
#endif
  return run_copy<2, More...>(kernel);
}

}  // namespace grainspec::simd
