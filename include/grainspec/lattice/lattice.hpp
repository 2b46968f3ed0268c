#pragma once

#include <array>
#include <string>
#include <vector>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// The grid. Sites are numbered with x fastest and z slowest. In 2D, size[2] is 1.
struct Lattice {
  int dim = 3;
  std::array<Index, 3> size{1, 1, 1};
  Vector3 spacing{1, 1, 1};

  [[nodiscard]] Index sites() const { return size[0] * size[1] * size[2]; }
  /// The direction along which the lattice is cut into slabs: z, or y when it is one site thick.
  [[nodiscard]] int slab_direction() const { return size[2] > 1 ? 2 : 1; }
  /// A plane is the sites of one z; in a lattice one site thick, of one y.
  [[nodiscard]] Index planes() const { return size[slab_direction()]; }
  [[nodiscard]] Index plane_sites() const { return sites() / planes(); }
  [[nodiscard]] std::array<Index, 3> coordinates(Index site) const {
    return {site % size[0], site / size[0] % size[1], site / (size[0] * size[1])};
  }
  friend bool operator==(const Lattice&, const Lattice&) = default;
};

/// @throws InputError for a dimension, size or spacing that no lattice can have, or a count that overflows.
void validate(const Lattice& lattice);

/// "16x16x16", or "75x75" in 2D.
[[nodiscard]] std::string size_text(const Lattice& lattice);

/// The planes begin ... end - 1, which hold consecutive sites. It may be empty.
struct Slab {
  Index begin = 0;
  Index end = 0;

  [[nodiscard]] Index planes() const { return end - begin; }
  friend bool operator==(const Slab&, const Slab&) = default;
};

/// Part `part` of `parts` nearly equal slabs. The first ones are the thicker, and the last may be empty.
[[nodiscard]] Slab slab_of(const Lattice& lattice, int part = 0, int parts = 1);

}  // namespace grainspec
