#include <numbers>
#include <span>

#include "lattice/lines/butterflies.hpp"

namespace grainspec {
namespace {

template <class P>
GRAINSPEC_INLINE inline void transform_four(P& a, P& b, P& c, P& d) {
  const P even_sum = a + c, even_difference = a - c, odd_sum = b + d, odd_difference = b - d;
  a = even_sum + odd_sum;
  b = even_difference.minus_i(odd_difference);
  c = even_sum - odd_sum;
  d = even_difference.plus_i(odd_difference);
}

/// Calls out(k, X_k) for the transform of in(0) ... in(R - 1), once it has read them all.
template <int R, class Real, class In, class Out>
GRAINSPEC_INLINE inline void butterfly(const In& in, const Out& out, const std::complex<Real>* roots) {
  using P = decltype(in(0));
  if constexpr (R == 2) {
    const P a = in(0), b = in(1);
    out(0, a + b);
    out(1, a - b);
  } else if constexpr (R == 4) {
    P x[4] = {in(0), in(1), in(2), in(3)};
    transform_four(x[0], x[1], x[2], x[3]);
    GRAINSPEC_UNROLL
    for (int k = 0; k < 4; ++k) out(k, x[k]);
  } else if constexpr (R == 8) {
    P even[4] = {in(0), in(2), in(4), in(6)};
    transform_four(even[0], even[1], even[2], even[3]);
    P odd[4] = {in(1), in(3), in(5), in(7)};
    transform_four(odd[0], odd[1], odd[2], odd[3]);
    GRAINSPEC_UNROLL
    for (int k = 0; k < 4; ++k) {
      const P turned = k % 2 == 0 ? odd[k] : odd[k].minus_i(odd[k]) * (std::numbers::sqrt2_v<Real> / 2);
      out(k, k < 2 ? even[k] + turned : even[k].minus_i(turned));
      out(k + 4, k < 2 ? even[k] - turned : even[k].plus_i(turned));
    }
  } else {
    constexpr int half = R / 2;
    const P first = in(0);
    P sums[half], differences[half], total = first;
    GRAINSPEC_UNROLL
    for (int j = 0; j < half; ++j) {
      const P a = in(j + 1), b = in(R - 1 - j);
      sums[j] = a + b;
      differences[j] = a - b;
      total = total + sums[j];
    }
    out(0, total);
    GRAINSPEC_UNROLL
    for (int k = 1; k <= half; ++k) {
      P cosines = first + sums[0] * roots[k * half].real(), sines = differences[0] * roots[k * half].imag();
      GRAINSPEC_UNROLL
      for (int j = 1; j < half; ++j) {
        cosines = cosines + sums[j] * roots[k * half + j].real();
        sines = sines + differences[j] * roots[k * half + j].imag();
      }
      out(k, cosines.minus_i(sines));
      out(R - k, cosines.plus_i(sines));
    }
  }
}

/// The same for any odd radix, as a matrix product, two rows at a time.
template <class Real, class In, class Out>
GRAINSPEC_INLINE inline void long_butterfly(Index radix, const In& in, const Out& out,
                                            const std::complex<Real>* roots, Real* scratch) {
  using P = decltype(in(0));
  const Index half = radix / 2;
  const P first = in(0);
  for (Index j = 0; j < half; ++j) {
    const P a = in(j + 1), b = in(radix - 1 - j);
    (a + b).store(scratch, 2 * j);
    (a - b).store(scratch, 2 * j + 1);
  }
  for (Index k = 0; k <= half; k += 2) {
    P cosines[2] = {first, first}, sines[2] = {};
    for (Index j = 0; j < half; ++j) {
      const P sum = P::load(scratch, 2 * j), difference = P::load(scratch, 2 * j + 1);
      GRAINSPEC_UNROLL
      for (int row = 0; row < 2; ++row) {
        cosines[row] = cosines[row] + sum * roots[(k + row) * half + j].real();
        sines[row] = sines[row] + difference * roots[(k + row) * half + j].imag();
      }
    }
    out(k, cosines[0].minus_i(sines[0]));
    if (k > 0) out(radix - k, cosines[0].plus_i(sines[0]));
    out(k + 1, cosines[1].minus_i(sines[1]));
    out(radix - k - 1, cosines[1].plus_i(sines[1]));
  }
}

/// R is the radix, or 0 for a long one.
template <int R, bool Weighted, class Real>
void run_pass(const Pass<Real>& pass, Real* points, Index count, Real* scratch) {
  const Index radix = pass.radix, stride = pass.stride, period = std::ssize(pass.weights);
  const std::complex<Real>* const weights = pass.weights.data();
  const std::complex<Real>* const roots = pass.roots.data();
  simd::run<Real>([=]<int W>() GRAINSPEC_INLINE {
    using P = Point<W, Real>;
    const Index section = radix * stride;
    for (Index first = 0, phase = 0; first < count; first += section) {
      for (Index j = 0; j < stride; ++j) {
        Real* const at = points + 2 * W * (first + j);
        const auto in = [&](Index i) GRAINSPEC_INLINE {
          return Weighted ? P::load(at, i * stride) * weights[phase + j + i * stride]
                          : P::load(at, i * stride);
        };
        const auto out = [&](Index k, const P& value) GRAINSPEC_INLINE { value.store(at, k * stride); };
        if constexpr (R == 0)
          long_butterfly(radix, in, out, roots, scratch);
        else
          butterfly<R>(in, out, roots);
      }
      phase = phase + section < period ? phase + section : 0;
    }
  });
}

}  // namespace

template <class Real>
void apply_pass(const Pass<Real>& pass, Real* points, Index count, Real* scratch) {
  const auto with_radix = [&]<int R>() {
    if (pass.weights.empty()) return run_pass<R, false>(pass, points, count, scratch);
    run_pass<R, true>(pass, points, count, scratch);
  };
  switch (pass.radix) {
    case 2:
      return with_radix.template operator()<2>();
    case 3:
      return with_radix.template operator()<3>();
    case 4:
      return with_radix.template operator()<4>();
    case 5:
      return with_radix.template operator()<5>();
    case 7:
      return with_radix.template operator()<7>();
    case 8:
      return with_radix.template operator()<8>();
    default:
      return with_radix.template operator()<0>();
  }
}

template <class Real>
void clear_points(Real* points, const std::vector<Index>& which) {
  simd::run<Real>([points, list = std::span(which)]<int W>() GRAINSPEC_INLINE {
    for (const Index index : list) Point<W, Real>{}.store(points, index);
  });
}

template <class Real>
void join_first_point(Real* points, std::complex<Real> weight) {
  simd::run<Real>([=]<int W>() GRAINSPEC_INLINE {
    const auto first = Point<W, Real>::load(points, 0), sum = Point<W, Real>::load(points, 1);
    (first + sum).store(points, 0);
    (first + sum * weight).store(points, 1);
  });
}

template <class Real>
void fold_sines(Real* x, Index n, const std::complex<Real>* weights, const Index* entry, Real* folded) {
  simd::run<Real>([=]<int W>() GRAINSPEC_INLINE {
    using P = Point<W, Real>;
    const Index m = n / 2;
    (P::load(x, m) * Real{2}).store(folded, entry[0]);
    for (Index j = 1; 2 * j <= m; ++j) {
      const P a = P::load(x, j), b = P::load(x, n - j), c = P::load(x, m - j), d = P::load(x, m + j);
      (a - b).store(x, j);
      (c - d).store(x, m - j);
      ((a + b).minus_i(c + d) * weights[j]).store(folded, entry[j]);
      ((c + d).minus_i(a + b) * weights[m - j]).store(folded, entry[m - j]);
    }
  });
}

template <class Real>
void extend_oddly(const Real* x, Index n, const Index* entry, Real* extended) {
  simd::run<Real>([=]<int W>() GRAINSPEC_INLINE {
    using P = Point<W, Real>;
    P{}.store(extended, entry[0]);
    P{}.store(extended, entry[n]);
    for (Index j = 1; j < n; ++j) {
      const P value = P::load(x, j);
      P{-value.im, value.re}.store(extended, entry[j]);
      P{value.im, -value.re}.store(extended, entry[2 * n - j]);
    }
  });
}

template void apply_pass(const Pass<double>&, double*, Index, double*);
template void clear_points(double*, const std::vector<Index>&);
template void join_first_point(double*, std::complex<double>);
template void fold_sines(double*, Index, const std::complex<double>*, const Index*, double*);
template void extend_oddly(const double*, Index, const Index*, double*);

template void apply_pass(const Pass<float>&, float*, Index, float*);
template void clear_points(float*, const std::vector<Index>&);
template void join_first_point(float*, std::complex<float>);
template void fold_sines(float*, Index, const std::complex<float>*, const Index*, float*);
template void extend_oddly(const float*, Index, const Index*, float*);

}  // namespace grainspec
