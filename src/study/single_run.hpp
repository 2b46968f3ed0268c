#pragma once

#include "study/ladder.hpp"
#include "study/samples.hpp"
#include "study/strategy.hpp"

namespace grainspec {

/// Among the ladder's boxes and lattices: the least sites in all for which the biases of the box and of the
/// lattice and the 95 % interval of the plain mean add up to the target, in each diagonal entry.
[[nodiscard]] std::optional<SingleRun> cheapest_single_run(const Study& study, const LevelSamples& samples,
                                                           const Ladder& ladder, const Reach& reach,
                                                           double target);

}  // namespace grainspec
