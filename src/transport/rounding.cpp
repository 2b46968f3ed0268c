#include <limits>

#include "transport/phases/hull.hpp"

namespace grainspec {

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
  const double of_contrast = composite.why_no_measures().empty()
                                 ? rounding_error(composite.material)
                                 : std::numeric_limits<double>::epsilon() / hull_of(composite).distance;
  return of_contrast * spacing_ratio(lattice);
}

}  // namespace grainspec
