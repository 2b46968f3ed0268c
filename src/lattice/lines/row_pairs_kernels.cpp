#include "base/shuffles.hpp"
#include "lattice/lines/row_pairs.hpp"

namespace grainspec {
namespace {

using namespace simd;

template <class P>
GRAINSPEC_INLINE inline P reversed(const P& z) {
  return shuffle<reversed_pairs>(z, z);
}

template <class P>
GRAINSPEC_INLINE inline P swapped(const P& z) {
  return shuffle<swapped_in_pairs>(z, z);
}

/// Calls body<W>(k) for packs that cover the complex numbers first ... end - 1. The last may overlap.
template <int W, class Body>
GRAINSPEC_INLINE inline void cover(Index first, Index end, const Body& body) {
  constexpr int count = W / 2;
  if (end - first < count) {
    for (Index k = first; k < end; ++k) body.template operator()<2>(k);
    return;
  }
  for (Index k = first; k < end - count; k += count) body.template operator()<W>(k);
  body.template operator()<W>(end - count);
}

/// Where the pack that mirrors the one at k begins, in a sequence of this period.
template <int W>
GRAINSPEC_INLINE inline Index mirror(Index k, Index period) {
  return period - k - (W / 2 - 1);
}

/// Calls body<Both>(pair) for each pair; Both is false for a last row that has no partner.
template <class Body>
GRAINSPEC_INLINE inline void for_pairs(Index rows, const Body& body) {
  for (Index pair = 0; pair < rows / 2; ++pair) body.template operator()<true>(pair);
  if (rows % 2 == 1) body.template operator()<false>(rows / 2);
}

}  // namespace

template <class Real>
void zip_rows(Rows<const Real> real, Rows<Real> pairs, Index rows, Index length) {
  run<Real>([=]<int W>() GRAINSPEC_INLINE {
    for_pairs(rows, [&]<bool Both>(Index pair) GRAINSPEC_INLINE {
      for (Index x = 0; x < length; x += W) {
        const Pack<W, Real> a = load<W>(real[2 * pair] + x);
        const Pack<W, Real> b = Both ? load<W>(real[2 * pair + 1] + x) : Pack<W, Real>{};
        store(pairs[pair] + 2 * x, shuffle<zip_low>(a, b));
        store(pairs[pair] + 2 * x + W, shuffle<zip_high>(a, b));
      }
    });
  });
}

template <class Real>
void unzip_rows(Rows<const Real> pairs, Rows<Real> real, Index rows, Index length) {
  run<Real>([=]<int W>() GRAINSPEC_INLINE {
    for_pairs(rows, [&]<bool Both>(Index pair) GRAINSPEC_INLINE {
      for (Index x = 0; x < length; x += W) {
        const Pack<W, Real> low = load<W>(pairs[pair] + 2 * x);
        const Pack<W, Real> high = load<W>(pairs[pair] + 2 * x + W);
        store(real[2 * pair] + x, shuffle<even_lanes>(low, high));
        if (Both) store(real[2 * pair + 1] + x, shuffle<odd_lanes>(low, high));
      }
    });
  });
}

template <class Real>
void untangle_rows(Rows<const Real> pairs, Rows<Real> modes, Index rows, Index length) {
  run<Real>([=]<int W>() GRAINSPEC_INLINE {
    for_pairs(rows, [&]<bool Both>(Index pair) GRAINSPEC_INLINE {
      const Real* z = pairs[pair];
      Real* a = modes[2 * pair];
      Real* b = Both ? modes[2 * pair + 1] : nullptr;
      store(a, Pack<2, Real>{2 * z[0], 0});
      if (Both) store(b, Pack<2, Real>{2 * z[1], 0});
      cover<W>(1, length / 2 + 1, [&]<int V>(Index k) GRAINSPEC_INLINE {
        const Pack<V, Real> up = load<V>(z + 2 * k);
        const Pack<V, Real> down = reversed(load<V>(z + 2 * mirror<V>(k, length)));
        store(a + 2 * k, shuffle<real_imaginary>(up + down, up - down));
        if (Both) store(b + 2 * k, swapped(shuffle<real_imaginary>(down - up, up + down)));
      });
    });
  });
}

template <class Real>
void tangle_rows(Rows<const Real> modes, Rows<Real> pairs, Index rows, Index length) {
  run<Real>([=]<int W>() GRAINSPEC_INLINE {
    for_pairs(rows, [&]<bool Both>(Index pair) GRAINSPEC_INLINE {
      Real* z = pairs[pair];
      const Real* a = modes[2 * pair];
      const Real* b = Both ? modes[2 * pair + 1] : nullptr;
      cover<W>(1, (length + 1) / 2, [&]<int V>(Index k) GRAINSPEC_INLINE {
        const Pack<V, Real> first = load<V>(a + 2 * k);
        const Pack<V, Real> second = Both ? swapped(load<V>(b + 2 * k)) : Pack<V, Real>{};
        store(z + 2 * k, shuffle<real_imaginary>(first - second, first + second));
        store(z + 2 * mirror<V>(k, length),
              reversed(shuffle<real_imaginary>(first + second, second - first)));
      });
      store(z, Pack<2, Real>{2 * a[0], Both ? 2 * b[0] : 0});
      if (length % 2 == 0) store(z + length, Pack<2, Real>{2 * a[length], Both ? 2 * b[length] : 0});
    });
  });
}

template void zip_rows(Rows<const double>, Rows<double>, Index, Index);
template void unzip_rows(Rows<const double>, Rows<double>, Index, Index);
template void untangle_rows(Rows<const double>, Rows<double>, Index, Index);
template void tangle_rows(Rows<const double>, Rows<double>, Index, Index);
template void zip_rows(Rows<const float>, Rows<float>, Index, Index);
template void unzip_rows(Rows<const float>, Rows<float>, Index, Index);
template void untangle_rows(Rows<const float>, Rows<float>, Index, Index);
template void tangle_rows(Rows<const float>, Rows<float>, Index, Index);

}  // namespace grainspec
