#pragma once

#include <mpi.h>

#include <string>

/// What a user must hear of a launch that does not do what it seems to.
namespace grainspec::cli {

/// Warns if a launcher started several tasks, but MPI has left this one alone in its `world`.
void warn_of_separate_tasks(MPI_Comm world);

/// Says that a later `rank` leaves `command` to the first.
void tell_of_idle_task(int rank, const std::string& command);

}  // namespace grainspec::cli
