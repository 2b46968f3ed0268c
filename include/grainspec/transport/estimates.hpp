#pragma once

#include "grainspec/spectral/material.hpp"

namespace grainspec {

/// The classical estimates of sigma*, in the material's unit.
struct Estimates {
  Tensor voigt;  ///< <sigma>
  Tensor reuss;  ///< <sigma^-1>^-1
  Tensor hill;   ///< The mean of those two.
  /// For an isotropic texture of equiaxed grains, whatever the mass is:
  /// sqrt(sigma1 sigma2) in 2D and (sigma2 + sqrt(sigma2^2 + 8 sigma1 sigma2)) / 4 in 3D.
  Complex self_consistent;
};

/// @param mass mu^0 = <n n^T>.
/// @throws InputError for a material that validate() refuses.
[[nodiscard]] Estimates classical_estimates(const Material& material, const RealTensor& mass, int dim);

}  // namespace grainspec
