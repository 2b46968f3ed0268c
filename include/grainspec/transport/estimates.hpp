#pragma once

#include <optional>
#include <span>

#include "grainspec/transport/bounds.hpp"
#include "grainspec/transport/composite.hpp"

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

/// With pores, Reuss's mean is 0. The self-consistent estimate is NaN but for a polycrystal.
[[nodiscard]] Estimates phase_estimates(const Composite& composite, const PhaseMeans& means, int dim);

/// The bounds on a mixture that is isotropic in `dim` dimensions. Nothing unless every phase is isotropic,
/// real and not negative, and there is no interface resistance.
[[nodiscard]] std::optional<Interval> hashin_shtrikman(const Composite& composite,
                                                       std::span<const double> fractions, int dim);

/// An orthonormal basis of the null space of sigma*.
[[nodiscard]] std::vector<Vector3> directions_without_path(const Tensor& sigma, int dim);

}  // namespace grainspec
