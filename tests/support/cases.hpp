#pragma once

#include <array>
#include <string>
#include <vector>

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

struct Case {
  Lattice lattice;
  Discretisation discretisation;

  [[nodiscard]] std::string name() const { return describe(lattice, discretisation); }
};

/// Each lattice with both schemes and both boundaries.
[[nodiscard]] inline std::vector<Case> every_discretisation(const std::vector<Lattice>& lattices) {
  std::vector<Case> cases;
  for (const Lattice& lattice : lattices)
    for (const Discretisation discretisation : all_discretisations)
      cases.push_back({lattice, discretisation});
  return cases;
}

/// Small lattices of odd, even, prime and unit sizes, with unequal spacings.
[[nodiscard]] inline std::vector<Case> small_cases() {
  const Vector3 spacing{1, 0.7, 1.9};
  std::vector<Lattice> lattices;
  for (const auto& [nx, ny] : {std::pair{7, 5}, {8, 6}, {12, 7}, {1, 6}, {9, 1}, {2, 2}})
    lattices.push_back({2, {nx, ny, 1}, spacing});
  for (const std::array<Index, 3>& size : std::vector<std::array<Index, 3>>{
           {3, 5, 7}, {4, 6, 4}, {4, 3, 6}, {9, 4, 2}, {6, 5, 1}, {1, 4, 5}, {5, 1, 4}, {1, 1, 6}, {1, 1, 1}})
    lattices.push_back({3, size, spacing});
  return every_discretisation(lattices);
}

}  // namespace grainspec::test
