#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "grainspec/spectral/material.hpp"
#include "grainspec/spectral/measure.hpp"

namespace grainspec {

/// effective_conductivity() for many materials, which share each pass over the atoms.
/// @throws InputError for a material that validate() refuses.
[[nodiscard]] std::vector<Tensor> effective_conductivities(const Measure& measure,
                                                           std::span<const Material> materials);

/// Bounds the error of an ensemble's mean sigma* at any material, from the step counts alone. m block Lanczos
/// steps integrate polynomials of degree 2m - 1 exactly, so each entry of a realization is off by at most
///   |sigma2| 2 max_k mu^0_kk 2 |1 - r| |r|^(-1/2) q^(2m) / (1 - q),   q = |1 - sqrt r| / |1 + sqrt r|,
/// where r = sigma1 / sigma2: twice the mass, times the tail of the Chebyshev series of 1 / (s - lambda).
/// The four measures of one recurrence give the same sigma*, so this holds whichever of them is at hand.
class QuadratureError {
 public:
  /// @param steps Nothing if the atoms are the whole measure.
  void add(const Measure& measure, std::optional<int> steps);

  /// On any entry, in the material's unit, rounding aside.
  [[nodiscard]] double bound(const Material& material) const;
  /// With so many steps in every realization, bound() is at most `allowed`.
  [[nodiscard]] Index steps_needed(const Material& material, double allowed) const;

 private:
  Index realizations_ = 0;
  std::map<int, double> mass_by_steps_;  ///< Sums of max_k mu^0_kk.
};

}  // namespace grainspec
