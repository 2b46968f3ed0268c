#pragma once

#include "grainspec/options/job_options.hpp"

namespace grainspec {

struct Plan {
  Lattice lattice;
  SolverOptions solver;  ///< Resolved.
  Index finished = 0;    ///< Of the realizations asked for, those that earlier runs have done.
  Index to_solve = 0;
  int ranks = 1;
  int group_size = 1;
  int groups = 1;               ///< Those that have work. Any other ranks sleep.
  double rank_bytes = 0;        ///< The memory that the fullest rank needs.
  double file_bytes = 0;        ///< Roughly, as are the next two.
  double checkpoint_bytes = 0;  ///< What this run adds to the checkpoint, until the file is whole.
  double save_bytes = 0;        ///< The most that saved recurrences add to that.
  Composite composite{};
};

struct Progress {
  Index solved = 0;  ///< By this run, on all ranks.
  double seconds = 0;
  int steps = 0;  ///< Of rank 0's realization in hand, and the relative error bound that they have reached.
  double bound = 0;
};

/// Any of these may be empty. All are called on the caller's thread. If one throws, the job stops as on
/// request, and that rank then gets the exception.
struct JobHooks {
  Notify notify;                                  ///< Called on rank 0, or on a rank that fails.
  std::function<void(const Plan&)> planned;       ///< Called on rank 0 before the first solve.
  std::function<void(const Progress&)> progress;  ///< Called on rank 0, up to twenty times a second.
  std::function<bool()> stop_requested;           ///< Polled on every rank. One true answer stops them all.
};

enum class JobOutcome { finished, missed_tolerance, stopped };

/// Collective. What run_job() would do, with the same refusals. It writes nothing, and needs no output.
[[nodiscard]] Plan plan_job(const JobOptions& options, MPI_Comm comm, const Notify& notify = {});

/// Collective. Solves the realizations that the output lacks, and writes it. A job that stopped, failed or
/// was killed leaves a checkpoint, from which IfExists::resume goes on. It sets no signal handler, prints
/// nothing, and may be called any number of times.
/// @throws InputError or SharedFailure, on every rank. Where only some of several ranks fail, the others
/// cannot be told: the cause goes to hooks.notify, and MPI_Abort ends the program with status 1.
JobOutcome run_job(const JobOptions& options, MPI_Comm comm, const JobHooks& hooks = {});

}  // namespace grainspec
