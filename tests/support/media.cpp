#include "support/media.hpp"

#include <random>

namespace grainspec::test {
namespace {

/// Asks for the axes of all sites in order, and keeps those of the slab.
template <class AxisOfSite>
Medium tabulate(const Lattice& lattice, std::optional<Slab> part, AxisOfSite axis_of) {
  const Slab slab = part.value_or(slab_of(lattice));
  std::vector<Vector3> axes;
  for (Index site = 0; site < slab.end * lattice.plane_sites(); ++site) {
    const Vector3 axis = axis_of(site);
    if (site >= slab.begin * lattice.plane_sites()) axes.push_back(axis);
  }
  return medium_from_axes(lattice, slab, std::move(axes));
}

}  // namespace

Medium random_medium(const Lattice& lattice, std::uint64_t seed, std::optional<Slab> slab) {
  std::mt19937_64 engine(seed);
  std::normal_distribution<double> normal;
  return tabulate(lattice, slab, [&](Index) {
    return Vector3{normal(engine), normal(engine), normal(engine)};
  });
}

Medium single_crystal(const Lattice& lattice, const Vector3& axis, std::optional<Slab> slab) {
  return laminate(lattice, 0, {axis}, slab);
}

Medium laminate(const Lattice& lattice, int normal, const std::vector<Vector3>& axes,
                std::optional<Slab> slab) {
  return tabulate(lattice, slab,
                  [&](Index site) { return axes[lattice.coordinates(site)[normal] % axes.size()]; });
}

}  // namespace grainspec::test
