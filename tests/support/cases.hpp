#pragma once

#include <string>
#include <vector>

#include "grainspec/lattice/discretisation.hpp"
#include "grainspec/lattice/lattice.hpp"

namespace grainspec::test {

struct Case {
  Lattice lattice;
  Discretisation discretisation;

  [[nodiscard]] std::string name() const {
    return size_text(lattice) + " " + name_of(discretisation.scheme) + " " + name_of(discretisation.boundary);
  }
};

/// Each lattice with both schemes and both boundaries.
[[nodiscard]] inline std::vector<Case> every_discretisation(const std::vector<Lattice>& lattices) {
  std::vector<Case> cases;
  for (const Lattice& lattice : lattices)
    for (const Scheme scheme : {Scheme::forward, Scheme::rotated})
      for (const Boundary boundary : {Boundary::periodic, Boundary::dirichlet})
        cases.push_back({lattice, {scheme, boundary}});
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
