#include "lattice/columns.hpp"
#include "spectral/cg/complex_panel.hpp"

namespace grainspec {

template <class Real>
void mix_complex(std::span<Real> real, std::span<Real> imaginary, Index group, int width,
                 const Tensor& matrix) {
  const RealTensor re = real_part(matrix), im = imaginary_part(matrix), minus_im = -1.0 * im;
  run_on_columns<Real>(width, [=]<int W, int D>() GRAINSPEC_INLINE {
    for (Index first = 0; first < std::ssize(real); first += D * group)
      for (Index at = first; at < first + group; at += W) {
        const auto a = PanelRows<W, D, Real>::stream(real.data() + at, group);
        const auto b = PanelRows<W, D, Real>::stream(imaginary.data() + at, group);
        (a * re + b * minus_im).store(real.data() + at, group);
        (a * im + b * re).store(imaginary.data() + at, group);
      }
  });
}

template <class Real>
void real_of_product(std::span<const Real> real, std::span<const Real> imaginary, Index run, int width,
                     const Tensor& matrix, Real* product) {
  const RealTensor re = real_part(matrix), minus_im = -1.0 * imaginary_part(matrix);
  run_on_columns<Real>(width, [=]<int W, int D>() GRAINSPEC_INLINE {
    for (Index first = 0; first < std::ssize(real); first += D * run)
      for (Index at = first; at < first + run; at += W)
        (PanelRows<W, D, Real>::stream(real.data() + at, run) * re +
         PanelRows<W, D, Real>::stream(imaginary.data() + at, run) * minus_im)
            .store(product + at, run);
  });
}

template <class Real>
ComplexGrams grams_of(std::span<const Real> real, std::span<const Real> imaginary, int width) {
  return run_on_columns<Real>(width, [=]<int W, int D>() GRAINSPEC_INLINE {
    constexpr Index group = simd::widest_of<Real>;
    constexpr Index summed_at_once =
        (sizeof(Real) == sizeof(double) ? 512 : 32) * D * group;  // Short sums round less.
    ComplexGrams total;
    for (Index begin = 0; begin < std::ssize(real); begin += summed_at_once) {
      GramSum<W, D, Real> of_real, of_imaginary;
      simd::Pack<W, Real> cross[D][D] = {};
      for (Index first = begin; first < std::min(std::ssize(real), begin + summed_at_once);
           first += D * group)
        for (Index at = first; at < first + group; at += W) {
          const auto a = PanelRows<W, D, Real>::stream(real.data() + at, group);
          const auto b = PanelRows<W, D, Real>::stream(imaginary.data() + at, group);
          of_real.add(a);
          of_imaginary.add(b);
          for (int i = 0; i < D; ++i)
            for (int j = 0; j < D; ++j) cross[i][j] += a.column[i] * b.column[j];
        }
      total.real += of_real.total();
      total.imaginary += of_imaginary.total();
      for (int i = 0; i < D; ++i)
        for (int j = 0; j < D; ++j) total.cross(i, j) += simd::sum(cross[i][j]);
    }
    return total;
  });
}

template void mix_complex(std::span<double>, std::span<double>, Index, int, const Tensor&);
template void real_of_product(std::span<const double>, std::span<const double>, Index, int, const Tensor&,
                              double*);
template ComplexGrams grams_of(std::span<const double>, std::span<const double>, int);

template void mix_complex(std::span<float>, std::span<float>, Index, int, const Tensor&);
template void real_of_product(std::span<const float>, std::span<const float>, Index, int, const Tensor&,
                              float*);
template ComplexGrams grams_of(std::span<const float>, std::span<const float>, int);

}  // namespace grainspec
