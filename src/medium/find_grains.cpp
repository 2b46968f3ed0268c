#include <limits>
#include <numbers>

#include "grainspec/base/memory.hpp"
#include "medium/stored_medium.hpp"

namespace grainspec {
namespace {

/// Disjoint sets of sites, in which each site points at an earlier one or at itself.
struct Regions {
  std::vector<std::uint32_t> parent;

  std::uint32_t root(std::uint32_t site) {
    while (parent[site] != site) site = parent[site] = parent[parent[site]];
    return site;
  }
  void join(Index one, Index other) {
    const std::uint32_t a = root(one);
    const std::uint32_t b = root(other);
    parent[std::max(a, b)] = std::min(a, b);
  }
  /// Turns each pointer into the number of its region, and returns their count.
  Index number() {
    std::uint32_t count = 0;
    for (std::size_t site = 0; site < parent.size(); ++site)
      parent[site] = parent[site] == site ? count++ : parent[parent[site]];
    return count;
  }
};

}  // namespace

Index StoredMedium::find_grains(double degrees) {
  const std::string task = "finding the grains of " + files[0].string();
  if (lattice.sites() > std::numeric_limits<std::uint32_t>::max())
    throw InputError(task + " is limited to 2^32 sites; give the file its grain numbers");
  require_memory(sizeof(std::uint32_t) * static_cast<double>(lattice.sites()), task);
  // The chord, unlike the cosine, resolves the smallest angles.
  const double chord = 2 * std::sin(degrees * std::numbers::pi / 360);
  const auto close = [chord](const Vector3& a, const Vector3& b) {
    const double sign = dot(a, b) < 0 ? -1 : 1;
    const Vector3 gap{a[0] - sign * b[0], a[1] - sign * b[1], a[2] - sign * b[2]};
    return dot(gap, gap) <= chord * chord;
  };
  Regions regions;
  regions.parent.reserve(lattice.sites());
  const Sites stride{1, lattice.size[0], lattice.size[0] * lattice.size[1]};
  for (const Slab piece : pieces_of(lattice, slab_of(lattice), piece_sites)) {
    const Microstructure sites = read({std::max<Index>(piece.begin - 1, 0), piece.end}, false);
    const Medium& part = sites.medium;
    const auto belong_together = [&](Index one, Index other) {
      return sites.phase_of_entry(part.axis_index[one]) == sites.phase_of_entry(part.axis_index[other]) &&
             close(part.axis(one), part.axis(other));
    };
    const Index first = part.slab.begin * lattice.plane_sites();
    for (Index site = std::ssize(regions.parent); site < first + part.local_sites(); ++site) {
      regions.parent.push_back(site);
      const Sites position = lattice.coordinates(site);
      for (int k = 0; k < 3; ++k)
        if (position[k] > 0 && belong_together(site - first, site - first - stride[k]))
          regions.join(site, site - stride[k]);
    }
  }
  const Index count = regions.number();
  found_grains_ = std::move(regions.parent);
  has_grains = true;
  return count;
}

}  // namespace grainspec
