#pragma once

#include <optional>

#include "grainspec/io/result.hpp"
#include "grainspec/job/job.hpp"

namespace grainspec {

/// Collective. Gives every rank what run_job() would write, bit for bit, and touches no file but the inputs.
/// `output` and `if_exists` are not read. The groups take the realizations in turn, whatever their speeds.
/// @returns Nothing if the job was stopped: without a checkpoint, its work is lost.
/// @throws As run_job(), and InputError for `fields`, or if the realizations would take more than 1 GiB.
[[nodiscard]] std::optional<ResultFile> run_in_memory(const JobOptions& options, MPI_Comm comm,
                                                      const JobHooks& hooks = {});

}  // namespace grainspec
