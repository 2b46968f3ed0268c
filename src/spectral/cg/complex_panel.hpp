#pragma once

#include <span>

#include "base/complex_tensor.hpp"

/// Complex panels whose real and imaginary parts are stored apart, as groups that fill the widest vector.
namespace grainspec {

struct ComplexGrams {
  RealTensor real, imaginary, cross;  ///< re^T re, im^T im and re^T im
};

/// panel = panel * matrix, for groups of `group` rows.
template <class Real>
void mix_complex(std::span<Real> real, std::span<Real> imaginary, Index group, int width,
                 const Tensor& matrix);

/// product = Re (panel * matrix), for a panel stored as groups of `run` rows.
template <class Real>
void real_of_product(std::span<const Real> real, std::span<const Real> imaginary, Index run, int width,
                     const Tensor& matrix, Real* product);

template <class Real>
[[nodiscard]] ComplexGrams grams_of(std::span<const Real> real, std::span<const Real> imaginary, int width);

}  // namespace grainspec
