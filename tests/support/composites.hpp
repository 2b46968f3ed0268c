#pragma once

#include <functional>

#include "grainspec/transport/composite.hpp"

/// Media of several phases for tests, and their tensors, written from the definitions.
namespace grainspec::test {

/// Phases 0, 1, ... with these values.
[[nodiscard]] Composite composite_of(const std::vector<std::string>& values, const Material& material = {},
                                     Complex interface_resistance = 0);

/// An independent phase and orientation at every site. With `boundaries`, a third of the bonds cross one.
[[nodiscard]] Microstructure random_microstructure(const Lattice& lattice, int phases, std::uint64_t seed,
                                                   Slab slab, bool boundaries = false);

/// Isotropic phases, as a function of a site's coordinates.
[[nodiscard]] Microstructure image_of(const Lattice& lattice, Slab slab, int phases,
                                      const std::function<int(Index x, Index y, Index z)>& phase_at);

/// sigma at each site, interfaces included.
[[nodiscard]] std::vector<Tensor> tensors_of(const Microstructure& microstructure,
                                             const Composite& composite);

}  // namespace grainspec::test
