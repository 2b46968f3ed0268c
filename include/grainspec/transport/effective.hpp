#pragma once

#include "grainspec/spectral/material.hpp"
#include "grainspec/spectral/measure.hpp"

namespace grainspec {

/// sigma*, in the material's unit, from any of the four measures. With s = 1 / (1 - sigma1 / sigma2), t = 1 -
/// s:
///   sigma* = sigma2 (I - int dmu / (s - lambda))    = sigma1 (I - int dalpha / (t - lambda)),
///   rho*   = (I - int dkappa / (t - lambda)) / sigma2 = (I - int deta / (s - lambda)) / sigma1.
/// @throws InputError for a material that validate() refuses.
[[nodiscard]] Tensor effective_conductivity(const Measure& measure, const Material& material);

/// rho*, the inverse of sigma*.
[[nodiscard]] Tensor effective_resistivity(const Measure& measure, const Material& material);

}  // namespace grainspec
