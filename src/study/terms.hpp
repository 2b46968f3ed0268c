#pragma once

#include <compare>
#include <map>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// A level's place in a study. See StudyLevel.
struct Rung {
  int refinement = 0;
  int box = 0;

  friend auto operator<=>(const Rung&, const Rung&) = default;  // NOLINT(modernize-use-nullptr)
};

/// More realizations for one level, which may be a new one.
struct Batch {
  Rung rung;
  Index count = 0;
};

/// What a level has measured: sigma* at refinement 0, and else its change from the lattice before.
/// No two levels share a realization, so their terms are independent.
struct Term {
  Index count = 0;
  Tensor mean;
  Tensor standard_error;
  double degrees_of_freedom = 0;
  double solver_error = 0;  ///< The mean of the solves' bounds.
  double steps = 0;         ///< Their mean number.
};

/// The refinements are 0, 1, ... without a gap, and so are the boxes of each.
using Terms = std::map<Rung, Term>;

[[nodiscard]] inline int lattices_in(const Terms& terms) {
  return terms.empty() ? 0 : terms.rbegin()->first.refinement + 1;
}

[[nodiscard]] inline int boxes_in(const Terms& terms, int refinement) {
  int count = 0;
  while (terms.contains({refinement, count})) ++count;
  return count;
}

/// What the statistics need to know of the medium.
struct Traits {
  int dim = 3;
  int box_directions = 3;      ///< Along which the box grows; 0 for a map.
  int lattice_directions = 3;  ///< Along which the lattice is refined.
  double grains = 1;           ///< In the smallest box.
  double sites = 1;            ///< Of its coarsest lattice.
  bool is_random = true;
  double rarest_phase = 1;  ///< The smallest chance that is not 0.
  double contrast = 1;      ///< Of the largest local value to the smallest; infinite with pores.

  [[nodiscard]] double box_growth() const { return std::ldexp(1, box_directions); }
  [[nodiscard]] double grains_at(Rung rung) const { return std::ldexp(grains, box_directions * rung.box); }
  [[nodiscard]] double sites_at(Rung rung) const {
    return std::ldexp(sites, box_directions * rung.box + lattice_directions * rung.refinement);
  }
};

}  // namespace grainspec
