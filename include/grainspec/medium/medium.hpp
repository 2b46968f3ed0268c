#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "grainspec/lattice/lattice.hpp"

namespace grainspec {

/// The crystal axes of one slab of one realization. Sites that share an axis share an entry of `axes`,
/// so a medium of grains costs four bytes a site.
struct Medium {
  Lattice lattice;
  Slab slab;
  std::vector<Vector3> axes;              ///< Unit vectors.
  std::vector<std::uint32_t> axis_index;  ///< For each site of the slab, its entry of `axes`.

  [[nodiscard]] Index local_sites() const { return static_cast<Index>(axis_index.size()); }
  [[nodiscard]] const Vector3& axis(Index local_site) const { return axes[axis_index[local_site]]; }
};

/// A medium from one axis for each site of `slab`. The axes are normalised.
/// @throws InputError for a wrong count, or for a zero or NaN axis, naming its site.
[[nodiscard]] Medium medium_from_axes(const Lattice& lattice, Slab slab, std::vector<Vector3> axes);

}  // namespace grainspec
