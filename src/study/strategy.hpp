#pragma once

#include <optional>
#include <vector>

#include "study/terms.hpp"

/// What a study does next. That follows from the terms and the target alone, and from no clock, so a study
/// that is resumed, or runs on other ranks, makes the same choices.
namespace grainspec {

struct Reach {
  double most_sites = HUGE_VAL;
  double most_grains = HUGE_VAL;
  double most_work = HUGE_VAL;  ///< In steps of one site, as is all work.
};

/// What keeps a study from its target.
enum class Obstacle { none, box, lattice, solver, sampling };

struct Decision {
  std::optional<Batch> batch;  ///< Nothing if the study is over.
  Obstacle obstacle = Obstacle::none;
};

/// The levels without which there is no interval, or none to rely on.
[[nodiscard]] std::vector<Batch> first_batches(const Traits& traits, const Reach& reach);
/// There are two boxes and two lattices, where the medium has more than one.
[[nodiscard]] bool gives_interval(const Terms& terms, const Traits& traits);

[[nodiscard]] Decision decide(const Terms& terms, const Traits& traits, const Reach& reach, double target);

}  // namespace grainspec
