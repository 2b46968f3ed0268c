#pragma once

#include "study/ladder.hpp"
#include "study/strategy.hpp"

namespace grainspec {

/// Collective.
[[nodiscard]] bool fits_in_memory(const Ladder& ladder, Rung rung, MPI_Comm comm);

/// Collective. The largest levels that these ranks can solve.
/// @throws InputError unless a second box and a second lattice are among them.
[[nodiscard]] Reach reach_of(const Ladder& ladder, MPI_Comm comm);

}  // namespace grainspec
