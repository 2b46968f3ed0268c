#include <iostream>

#include "grainspec/base/mpi.hpp"
#include "grainspec/base/petsc_session.hpp"
#include "parallel_command.hpp"
#include "run_options.hpp"
#include "run_progress.hpp"
#include "show.hpp"

namespace grainspec::cli {
namespace {

int solve(const JobOptions& job, const Options& options, MPI_Comm comm) {
  const bool quiet = options.has("quiet");
  ProgressDisplay display;
  JobHooks hooks;
  hooks.notify = [&display](const std::string& message) {
    display.clear();
    tell(message);
  };
  hooks.stop_requested = stop_was_signalled;
  hooks.planned = [&](const Plan& plan) {
    if (options.has("field-direction") && job.fields == 0)
      tell("warning: --field-direction does nothing without --fields");
    if (!quiet) display.start(plan);
  };
  if (!quiet) hooks.progress = [&display](const Progress& progress) { display.update(progress); };
  const JobOutcome outcome = run_job(job, comm, hooks);
  display.clear();
  collectively(comm, [&] {
    if (rank_of(comm) != 0) return;
    if (outcome == JobOutcome::stopped)
      return tell("stopped early with the work saved; run the same command with --resume to go on");
    print_summary(job.output);
    for (const std::string& option : unused_petsc_options()) tell("PETSc did not use the option " + option);
  });
  return status_of(outcome);
}

int run_on(MPI_Comm comm, const Arguments& arguments, std::chrono::steady_clock::time_point start) {
  const bool speaks = rank_of(comm) == 0;
  Arguments petsc_options;
  std::optional<Options> options;
  JobOptions job;
  collectively(comm, [&] {
    Arguments ours = arguments;
    petsc_options = take_petsc_options(ours);
    options.emplace(run_syntax(), ours);
    job = read_run_options(*options);
  });
  job.start = start;
  job.command = quoted_command("run", arguments);
  if (options->has("dry-run")) {
    const Plan plan = plan_job(job, comm, tell);
    if (speaks) std::cout << plan_text(plan);
    return status::done;
  }
  if (!petsc_options.empty()) start_petsc(comm, petsc_options);
  return solve(job, *options, comm);
}

}  // namespace

int run_command(const Arguments& arguments) { return parallel_command(run_syntax, run_on, arguments); }

}  // namespace grainspec::cli
