#include "grainspec/medium/medium.hpp"

#include <numeric>

#include "grainspec/base/error.hpp"
#include "medium/geometry.hpp"

namespace grainspec {

Medium medium_from_axes(const Lattice& lattice, Slab slab, std::vector<Vector3> axes) {
  validate(lattice);
  const Index sites = slab.planes() * lattice.plane_sites();
  if (std::ssize(axes) != sites)
    throw InputError(std::to_string(axes.size()) + " axes were given for " + std::to_string(sites) +
                     " sites");
  require_table_fits(sites);
  const Index first = slab.begin * lattice.plane_sites();
  for (Index site = 0; site < sites; ++site) {
    if (lattice.dim == 2) axes[site][2] = 0;
    axes[site] = unit_axis(axes[site], lattice.dim, lattice.coordinates(first + site));
  }
  Medium medium{lattice, slab, std::move(axes), std::vector<std::uint32_t>(sites)};
  std::iota(medium.axis_index.begin(), medium.axis_index.end(), 0U);
  return medium;
}

}  // namespace grainspec
