#pragma once

#include <functional>

#include "medium/geometry.hpp"

/// The bonds between different grains, with the normals of the boundaries that they cross.
namespace grainspec {

/// A normal, of any length, of the boundary between `grain` at `site` and `next` at the next site along k.
using NormalAt = std::function<Vector3(const Sites& site, int k, Index grain, Index next)>;

/// For a geometry that knows its normals. `map` holds the grains of `slab`.
[[nodiscard]] std::vector<BoundarySite> exact_boundaries(const Geometry& geometry, const Lattice& lattice,
                                                         Index realization, Slab slab, const GrainMap& map,
                                                         const NormalAt& normal);

/// For grains that are given site by site. The normal is the gradient, at the middle of the bond, of one
/// grain's indicator less the other's, smoothed by a Gaussian of 1.5 sites.
[[nodiscard]] std::vector<BoundarySite> smoothed_boundaries(
    const Lattice& lattice, Slab slab, const std::function<std::vector<Index>(Slab)>& grains_of);

}  // namespace grainspec
