#pragma once

#include <array>
#include <optional>
#include <vector>

#include "grainspec/spectral/material.hpp"
#include "grainspec/spectral/measure.hpp"

/// Bounds on a diagonal entry sigma*_kk from the mass m = mu^0_kk = <n_k^2> and the first moment mu^1_kk.
/// They hold for one realization and, given mean moments, for the mean of an ensemble.
/// Whatever takes a material throws InputError if validate() refuses it.
namespace grainspec {

struct Interval {
  double low = 0;
  double high = 0;
};

/// The region between two circular arcs from corners[0] to corners[1]: the points v for which the argument of
/// (v - corners[0]) / (corners[1] - v) lies between the two angles. A segment if sigma1 / sigma2 is real.
struct Lens {
  std::array<Complex, 2> corners{};
  std::array<double, 2> angles{};
};

/// The lens from the mass alone. Its corners are the arithmetic and the harmonic mean.
/// @throws InputError for a mass outside [0, 1] by more than rounding.
[[nodiscard]] Lens bounding_lens(const Material& material, double mass);

/// The smaller lens from the mass and the first moment.
/// @throws InputError also for a moment outside [0, mass (1 - mass)] by more than rounding.
[[nodiscard]] Lens bounding_lens(const Material& material, double mass, double moment);

/// @param slack How far outside, in the material's unit, a value may lie.
[[nodiscard]] bool holds(const Lens& lens, Complex value, double slack = 0);

struct Extent {
  Interval real;
  Interval imaginary;
};

/// The smallest rectangle around the lens.
[[nodiscard]] Extent extent(const Lens& lens);

/// Points on the edge, evenly spaced along each arc. The last repeats the first.
[[nodiscard]] std::vector<Complex> boundary(const Lens& lens, int points_per_arc = 128);

/// The same two for the union of the lenses of all masses in a range.
[[nodiscard]] Extent extent(const Material& material, Interval masses);
[[nodiscard]] std::vector<Complex> boundary(const Material& material, Interval masses,
                                            int points_per_arc = 128);

/// The inverse bound: the masses whose lens holds `measured`. Nothing if no polycrystal has that value.
[[nodiscard]] std::optional<Interval> mass_bounds(const Material& material, Complex measured);

/// mu^0 and mu^1, from the moments of order 0 and 1 of any of the four measures:
///   mu^0 = kappa^0 = I - alpha^0 = I - eta^0,   mu^1 = alpha^1,   kappa^1 = eta^1 = mu^0 (I - mu^0) - mu^1.
/// The last is not linear, so an ensemble's mean kappa and eta do not give its mean mu^1.
[[nodiscard]] std::array<RealTensor, 2> moments_of_mu(MeasureKind kind, int dim, const RealTensor& mass,
                                                      const RealTensor& moment);

}  // namespace grainspec
