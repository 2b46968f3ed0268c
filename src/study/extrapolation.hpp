#pragma once

#include <vector>

#include "study/combination.hpp"

/// From a few members of a sequence to its limit. docs/convergence.md gives the rules and their reasons.
namespace grainspec {

/// A limit, and how far it may be off although the terms were exact.
struct Extrapolation {
  Combination limit;
  double bound = 0;
  /// The bound takes from this only what stands out of its noise. The noise may hide as much again, which
  /// more realizations would bring out: so it counts as sampling error.
  Combination check{};
  double ratio = NAN;      ///< Of the last step to the one before, where it stands out of its noise.
  bool has_order = false;  ///< The steps fall as a law says.
};

/// How the bias of a box falls, as the coarsest lattice's boxes show it.
struct BoxLaw {
  double power = 0.5;  ///< It falls at least as 1 / N^power, for N grains. The law is 1.
  double ratio = NAN;  ///< Of a change to the one before, where they show a slower fall than the law's.
};

[[nodiscard]] BoxLaw box_law(const EntryOfTerms& entry, const Traits& traits);

/// The terms of one refinement, for an unbounded box. With one box, that is its term, with no bound.
[[nodiscard]] Extrapolation unbounded_box(const EntryOfTerms& entry, int refinement, const BoxLaw& law,
                                          const Traits& traits);

/// The ways to guess the sum of the steps that would follow `steps`, each of which halves the spacing. The
/// first is always there, and has a wide bound. Those that assume an order are offered only where the steps
/// bear it out.
[[nodiscard]] std::vector<Extrapolation> lattice_tails(const EntryOfTerms& entry,
                                                       const std::vector<Combination>& steps,
                                                       const Traits& traits);

}  // namespace grainspec
