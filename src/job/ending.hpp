#pragma once

#include "job/preparation.hpp"

namespace grainspec {

/// Collective. Writes the result from the earlier work and this run's journals, and removes the checkpoint.
/// Rank 0 writes the rows and the means, and all ranks share the copy of the fields. A request to stop ends
/// either, and the copy goes on in the next run.
/// @param costs Collective. The root attributes that tell of this run, asked for last.
/// @throws SharedFailure
[[nodiscard]] JobOutcome end_job(Preparation& prepared, const JobHooks& hooks, MPI_Comm comm,
                                 const std::function<Attributes()>& costs);

}  // namespace grainspec
