#pragma once

#include <array>
#include <string>

#include "grainspec/lattice/discretisation.hpp"
#include "grainspec/lattice/lattice.hpp"

namespace grainspec::test {

inline constexpr std::array all_discretisations{Discretisation{Scheme::forward, Boundary::periodic},
                                                Discretisation{Scheme::forward, Boundary::dirichlet},
                                                Discretisation{Scheme::rotated, Boundary::periodic},
                                                Discretisation{Scheme::rotated, Boundary::dirichlet}};

/// "4x3x2 rotated periodic", for SCOPED_TRACE.
[[nodiscard]] inline std::string describe(const Lattice& lattice, Discretisation discretisation) {
  return size_text(lattice) + " " + name_of(discretisation.scheme) + " " + name_of(discretisation.boundary);
}

}  // namespace grainspec::test
