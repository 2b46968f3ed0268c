#pragma once

#include <chrono>

#include "grainspec/job/job.hpp"
#include "options.hpp"

/// What the commands that run under MPI share.
namespace grainspec::cli {

/// Collective. Returns the exit status.
using ParallelWork = int (*)(MPI_Comm comm, const Arguments& arguments,
                             std::chrono::steady_clock::time_point start);

/// Prints help if that is asked for. Else it catches the signals to stop, starts MPI, does the work, and
/// reports any error once.
int parallel_command(Syntax (*syntax)(), ParallelWork work, const Arguments& arguments);

/// SIGUSR1, SIGTERM or SIGINT has come.
[[nodiscard]] bool stop_was_signalled();

[[nodiscard]] int status_of(JobOutcome outcome);

}  // namespace grainspec::cli
