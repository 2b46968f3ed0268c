#include "grainspec/medium/medium.hpp"

#include <limits>
#include <numeric>

#include "grainspec/base/error.hpp"

namespace grainspec {

Medium medium_from_axes(const Lattice& lattice, Slab slab, std::vector<Vector3> axes) {
  validate(lattice);
  const Index sites = slab.planes() * lattice.plane_sites();
  if (std::ssize(axes) != sites)
    throw InputError(std::to_string(axes.size()) + " axes were given for " + std::to_string(sites) +
                     " sites");
  if (sites > std::numeric_limits<std::uint32_t>::max())
    throw InputError("one rank cannot hold more than 2^32 different axes; use a larger --group-size");
  for (Index site = 0; site < sites; ++site) {
    Vector3& axis = axes[site];
    if (lattice.dim == 2) axis[2] = 0;
    const bool finite = std::isfinite(axis[0]) && std::isfinite(axis[1]) && std::isfinite(axis[2]);
    const double length = finite ? std::hypot(axis[0], axis[1], axis[2]) : 0;
    if (length == 0) {
      const auto [x, y, z] = lattice.coordinates(slab.begin * lattice.plane_sites() + site);
      throw InputError("the axis at site x=" + std::to_string(x) + ", y=" + std::to_string(y) +
                       (lattice.dim == 3 ? ", z=" + std::to_string(z) : "") +
                       (finite ? " is zero" : " is NaN or infinite"));
    }
    // An axis that is a unit vector to rounding stays bit for bit, so a written medium solves as it did.
    if (std::abs(length - 1) > 1e-15)
      for (double& component : axis) component /= length;
  }
  Medium medium{lattice, slab, std::move(axes), std::vector<std::uint32_t>(sites)};
  std::iota(medium.axis_index.begin(), medium.axis_index.end(), 0U);
  return medium;
}

}  // namespace grainspec
