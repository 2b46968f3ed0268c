#pragma once

#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

/// Vector kernels that are compiled for several instruction sets and chosen when the program runs:
///
///   simd::run([=]<int W>() GRAINSPEC_INLINE {
///     for (Index i = 0; i < n; i += W) simd::store(y + i, a * simd::load<W>(x + i));
///   });
///
/// simd::run<float>() does the same for floats, of which a vector holds twice as many.
/// Whatever a kernel calls must be GRAINSPEC_INLINE too, or it keeps the baseline's instructions.
/// Capture by value: what is reached through a reference is loaded again after every store.
#define GRAINSPEC_INLINE __attribute__((always_inline))
/// Before a short loop over an array of vectors, which then stay in registers.
#define GRAINSPEC_UNROLL _Pragma("GCC unroll 16")

namespace grainspec::simd {

/// Numbers in the widest vector. Arrays padded to a multiple of it suit every kernel.
template <class Real>
inline constexpr int widest_of = 64 / sizeof(Real);
inline constexpr int widest = widest_of<double>;

template <class Integer>
[[nodiscard]] constexpr Integer padded(Integer count, std::type_identity_t<Integer> unit = widest) {
  return (count + unit - 1) / unit * unit;
}

/// Doubles in this processor's vectors: 2, 4 or 8, and at most $GRAINSPEC_LANES.
[[nodiscard]] int lanes();

template <int W, class Real>
struct PackOf {
  typedef Real type __attribute__((vector_size(sizeof(Real) * W)));
  /// GCC sends a memcpy through the stack, where an access by this type stays in registers.
  typedef Real unaligned __attribute__((vector_size(sizeof(Real) * W), aligned(sizeof(Real))));
};

/// W numbers, with the arithmetic operators. A scalar operand applies to every lane.
template <int W, class Real = double>
using Pack = typename PackOf<W, Real>::type;

template <class P>
inline constexpr int lanes_in = sizeof(P) / sizeof(std::declval<P>()[0]);

template <int W, class Real>
[[nodiscard]] GRAINSPEC_INLINE inline Pack<W, Real> load(const Real* from) {
  return *reinterpret_cast<const typename PackOf<W, Real>::unaligned*>(from);
}

template <class Real, class P>
GRAINSPEC_INLINE inline void store(Real* to, const P& pack) {
  *reinterpret_cast<typename PackOf<lanes_in<P>, Real>::unaligned*>(to) = pack;
}

/// The same between memory and a pack of another number type.
template <int W, class Real, class Stored>
[[nodiscard]] GRAINSPEC_INLINE inline Pack<W, Real> load_as(const Stored* from) {
  return __builtin_convertvector(load<W>(from), Pack<W, Real>);
}

template <class Stored, class P>
GRAINSPEC_INLINE inline void store_as(Stored* to, const P& pack) {
  store(to, __builtin_convertvector(pack, Pack<lanes_in<P>, Stored>));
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
  for (int lane = 0; lane < lanes_in<P>; ++lane) total += pack[lane];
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
template <int... Arguments, class Kernel>
__attribute__((target("avx2,fma"))) auto run_avx2(const Kernel& kernel) {
  return run_copy<Arguments...>(kernel);
}

template <int... Arguments, class Kernel>
__attribute__((target("avx512f,avx512dq,avx512vl,fma"))) auto run_avx512(const Kernel& kernel) {
  return run_copy<Arguments...>(kernel);
}
#endif

/// Calls kernel<W, More...>(), where a vector holds W of Real.
template <class Real = double, int... More, class Kernel>
auto run(const Kernel& kernel) {
  constexpr int most = widest_of<Real>;
#ifdef __x86_64__
  if (lanes() == 8) return run_avx512<most, More...>(kernel);
  if (lanes() == 4) return run_avx2<most / 2, More...>(kernel);
#endif
  return run_copy<most / 4, More...>(kernel);
}

}  // namespace grainspec::simd
