#pragma once

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// Conductivity along and across the crystal axis, in one unit. The defaults are the paper's.
struct Material {
  Complex sigma1{51.0741, 45.1602};
  Complex sigma2{3.07, 0.0019};

  /// z = 1 - sigma1 / sigma2 = 1 / s. Formulas use it because it stays finite when sigma1 = sigma2.
  [[nodiscard]] Complex contrast() const { return (sigma2 - sigma1) / sigma2; }
};

/// @throws InputError for a zero or non-finite conductivity, or for a real negative sigma1 / sigma2,
/// which puts s in the spectrum.
void validate(const Material& material);

/// The least |1 - z lambda| for lambda in [0, 1], which is dist(s, [0, 1]) / |s|.
[[nodiscard]] double distance_to_spectrum(Complex contrast);

/// About how much of sigma* is lost because the atoms' positions are rounded.
[[nodiscard]] double rounding_error(const Material& material);

}  // namespace grainspec
