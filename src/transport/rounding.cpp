#include <cmath>
#include <limits>

#include "grainspec/transport/solver.hpp"
#include "transport/phases/hull.hpp"

namespace grainspec {
namespace {

double rounding_of_contrast(const Composite& composite) {
  return composite.why_no_measures().empty()
             ? rounding_error(composite.material)
             : std::numeric_limits<double>::epsilon() / hull_of(composite).distance;
}

}  // namespace

double spacing_ratio(const Lattice& lattice) {
  double ratio = 1;
  for (int j = 0; j < lattice.dim; ++j)
    for (int k = 0; k < lattice.dim; ++k)
      if (lattice.size[j] > 1 && lattice.size[k] > 1)
        ratio = std::max(ratio, lattice.spacing[j] / lattice.spacing[k]);
  return ratio;
}

/// A potential is rounded in proportion to the widest spacing, and then differenced over the finest.
double rounding_error(const Composite& composite, const Lattice& lattice) {
  return rounding_of_contrast(composite) * spacing_ratio(lattice);
}

double rounding_allowance(const Composite& composite, const Lattice& lattice, Precision precision) {
  if (precision == Precision::float64) return 0;
  constexpr double in_single = std::numeric_limits<float>::epsilon() / std::numeric_limits<double>::epsilon();
  // A potential is rounded in proportion to the lattice's extent, and then differenced over the finest
  // spacing.
  constexpr double harmless_extent = 1000;
  double finest = HUGE_VAL, extent = 0;
  for (int k = 0; k < lattice.dim; ++k) {
    if (lattice.size[k] == 1) continue;
    finest = std::min(finest, lattice.spacing[k]);
    extent = std::max(extent, static_cast<double>(lattice.size[k]) * lattice.spacing[k]);
  }
  const double straying = composite.why_no_measures().empty() ? 1 : straying_of(composite);
  return in_single * straying * rounding_of_contrast(composite) *
         std::max(1.0, extent / finest / harmless_extent);
}

double least_tolerance(const Composite& composite, const Lattice& lattice, Precision precision) {
  const double least = 2 * rounding_allowance(composite, lattice, precision);
  if (!(least > 0 && least < 1)) return least;
  const double scale = std::pow(10, -std::floor(std::log10(least)));  // Exact, unlike its reciprocal.
  return std::ceil(least * scale) / scale;
}

}  // namespace grainspec
