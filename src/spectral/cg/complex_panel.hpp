#pragma once

#include <span>

#include "base/complex_tensor.hpp"

/// Complex panels whose real and imaginary parts are stored apart, as groups of simd::widest rows.
namespace grainspec {

struct ComplexGrams {
  RealTensor real, imaginary, cross;  ///< re^T re, im^T im and re^T im
};

/// panel = panel * matrix
void mix_complex(std::span<double> real, std::span<double> imaginary, int width, const Tensor& matrix);

/// product = Re (panel * matrix), for a panel stored as groups of `run` rows.
void real_of_product(std::span<const double> real, std::span<const double> imaginary, Index run, int width,
                     const Tensor& matrix, double* product);

[[nodiscard]] ComplexGrams grams_of(std::span<const double> real, std::span<const double> imaginary,
                                    int width);

}  // namespace grainspec
