#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "grainspec/medium/medium.hpp"

/// Media for tests. Each is a function of the site alone, so its slabs fit together. No slab means all
/// planes.
namespace grainspec::test {

/// An independent random axis at every site.
[[nodiscard]] Medium random_medium(const Lattice& lattice, std::uint64_t seed,
                                   std::optional<Slab> slab = std::nullopt);

[[nodiscard]] Medium single_crystal(const Lattice& lattice, const Vector3& axis,
                                    std::optional<Slab> slab = std::nullopt);

/// Layers one site thick across the direction `normal`. Layer i has the axis axes[i % axes.size()].
[[nodiscard]] Medium laminate(const Lattice& lattice, int normal, const std::vector<Vector3>& axes,
                              std::optional<Slab> slab = std::nullopt);

}  // namespace grainspec::test
