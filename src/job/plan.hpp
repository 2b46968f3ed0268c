#pragma once

#include "grainspec/job/job.hpp"

namespace grainspec {

struct Workload {
  Index finished = 0;
  Index to_solve = 0;
  bool with_fields = false;
  int recorded_group_size = 0;  ///< Of the run that is resumed; 0 if there is none.
};

/// Collective. Divides the ranks into groups.
/// @param options With the solver's resolved.
/// @param remark Called on every rank.
/// @throws InputError on every rank, if the work fits in the memory of no group that may be formed.
[[nodiscard]] Plan make_plan(const JobOptions& options, const MediumSource& source, const Workload& work,
                             MPI_Comm comm, const Notify& remark);

}  // namespace grainspec
