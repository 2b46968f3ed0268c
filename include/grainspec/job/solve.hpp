#pragma once

#include <optional>

#include "grainspec/job/job.hpp"
#include "grainspec/medium/site_arrays.hpp"

namespace grainspec {

struct SolvedMedium {
  std::optional<Solution> solution;  ///< Nothing if a stop was requested.
  Attributes parameters;             ///< The resolved options of the lattice, the material and the solver.
};

/// Solves a medium that is in memory, on this rank alone, with the checks and warnings of a job. The arrays
/// stand for the medium file `input`, which only names them in messages. Of the job's own options it heeds
/// `fields` and `field-direction`. It writes nothing, and an exception of a hook passes through it.
[[nodiscard]] SolvedMedium solve_medium(JobOptions options, SiteArrays arrays, const JobHooks& hooks = {});

}  // namespace grainspec
