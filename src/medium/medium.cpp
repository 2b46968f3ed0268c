#include "grainspec/medium/medium.hpp"

#include <numeric>
#include <utility>

#include "grainspec/base/error.hpp"
#include "medium/geometry.hpp"

namespace grainspec {
namespace {

/// On a squared length. It lets numbers pass that were once single precision.
constexpr double unit_slack = 1e-6;

}  // namespace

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

void validate(const Medium& medium) {
  const Lattice& lattice = medium.lattice;
  validate(lattice);
  const auto [begin, end] = medium.slab;
  const std::string slab = "the slab of the planes " + std::to_string(begin) + ":" + std::to_string(end);
  if (begin < 0 || end < begin || end > lattice.planes())
    throw InputError(slab + " does not lie within the " + size_text(lattice) + " lattice");
  if (const Index sites = (end - begin) * lattice.plane_sites(); medium.local_sites() != sites)
    throw InputError(slab + " has " + std::to_string(sites) + " sites, but the medium gives " +
                     std::to_string(medium.local_sites()));
  std::uint32_t last = 0;
  for (const std::uint32_t entry : medium.axis_index) last = std::max(last, entry);
  if (medium.local_sites() > 0 && last >= medium.axes.size())
    throw InputError("a site has the axis of index " + std::to_string(last) + ", but the medium has " +
                     std::to_string(medium.axes.size()) + " axes");
  for (std::size_t entry = 0; entry < medium.axes.size(); ++entry) {
    const Vector3& axis = medium.axes[entry];
    if (lattice.dim == 2 && axis[2] != 0)
      throw InputError("axis " + std::to_string(entry) + " has a z component, which a 2D medium cannot hold");
    if (!(std::abs(dot(axis, axis) - 1) <= unit_slack))
      throw InputError("axis " + std::to_string(entry) + " is not a unit vector");
  }
}

void validate(const Microstructure& microstructure) {
  const auto& [medium, phases, orientations, boundaries] = microstructure;
  validate(medium);
  for (const auto& [count, name] :
       {std::pair{phases.size(), " phases"}, {orientations.size(), " orientations"}})
    if (count != 0 && count != medium.axes.size())
      throw InputError(std::to_string(count) + name + " were given for " +
                       std::to_string(medium.axes.size()) + " axes");
  if (medium.lattice.dim == 2 && !orientations.empty())
    throw InputError("a 2D medium has no whole orientations");
  for (const std::int32_t phase : phases)
    if (phase < unindexed_phase)
      throw InputError("no phase has the number " + std::to_string(phase) + ": -1 is void and -2 unindexed");
  for (std::size_t entry = 0; entry < orientations.size(); ++entry) {
    const auto [w, x, y, z] = orientations[entry];
    if (!(std::abs(w * w + x * x + y * y + z * z - 1) <= unit_slack))
      throw InputError("orientation " + std::to_string(entry) + " is not a unit quaternion");
  }
  Index earlier = -1;
  for (const auto& [site, cosines] : boundaries) {
    if (site <= std::exchange(earlier, site) || site >= medium.local_sites())
      throw InputError("the boundary site " + std::to_string(site) + " is out of order or outside the slab");
    if (!std::all_of(cosines.begin(), cosines.end(), [](double c) { return c >= 0 && c <= 1 + unit_slack; }))
      throw InputError("the boundary site " + std::to_string(site) + " has a cosine outside 0 to 1");
  }
}

}  // namespace grainspec
