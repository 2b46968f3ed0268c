#include "lattice/columns.hpp"
#include "spectral/cg/complex_panel.hpp"

namespace grainspec {
namespace {

constexpr Index group = simd::widest;

}  // namespace

void mix_complex(std::span<double> real, std::span<double> imaginary, int width, const Tensor& matrix) {
  const RealTensor re = real_part(matrix), im = imaginary_part(matrix), minus_im = -1.0 * im;
  run_on_columns(width, [=]<int W, int D>() GRAINSPEC_INLINE {
    for (Index first = 0; first < std::ssize(real); first += D * group)
      for (Index at = first; at < first + group; at += W) {
        const auto a = PanelRows<W, D>::stream(real.data() + at, group);
        const auto b = PanelRows<W, D>::stream(imaginary.data() + at, group);
        (a * re + b * minus_im).store(real.data() + at, group);
        (a * im + b * re).store(imaginary.data() + at, group);
      }
  });
}

void real_of_product(std::span<const double> real, std::span<const double> imaginary, Index run, int width,
                     const Tensor& matrix, double* product) {
  const RealTensor re = real_part(matrix), minus_im = -1.0 * imaginary_part(matrix);
  run_on_columns(width, [=]<int W, int D>() GRAINSPEC_INLINE {
    for (Index first = 0; first < std::ssize(real); first += D * run)
      for (Index at = first; at < first + run; at += W)
        (PanelRows<W, D>::stream(real.data() + at, run) * re +
         PanelRows<W, D>::stream(imaginary.data() + at, run) * minus_im)
            .store(product + at, run);
  });
}

ComplexGrams grams_of(std::span<const double> real, std::span<const double> imaginary, int width) {
  return run_on_columns(width, [=]<int W, int D>() GRAINSPEC_INLINE {
    constexpr Index summed_at_once = 512 * D * group;  // Short sums round less.
    ComplexGrams total;
    for (Index begin = 0; begin < std::ssize(real); begin += summed_at_once) {
      GramSum<W, D> of_real, of_imaginary;
      simd::Pack<W> cross[D][D] = {};
      for (Index first = begin; first < std::min(std::ssize(real), begin + summed_at_once);
           first += D * group)
        for (Index at = first; at < first + group; at += W) {
          const auto a = PanelRows<W, D>::stream(real.data() + at, group);
          const auto b = PanelRows<W, D>::stream(imaginary.data() + at, group);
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

}  // namespace grainspec
