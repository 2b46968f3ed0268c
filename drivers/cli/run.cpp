#include <unistd.h>

#include <atomic>
#include <csignal>
#include <iostream>

#include "grainspec/base/mpi.hpp"
#include "grainspec/base/petsc_session.hpp"
#include "launch.hpp"
#include "run_options.hpp"
#include "run_progress.hpp"
#include "show.hpp"

namespace grainspec::cli {
namespace {

// Atomic, because a signal may reach one of MPI's own threads.
std::atomic<bool> stop_signalled = false;
std::atomic<bool> interrupted = false;

void request_stop(int signal) {
  if (signal == SIGINT && interrupted.exchange(true)) _exit(status::stopped);
  stop_signalled = true;
}

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = request_stop;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGUSR1, SIGTERM, SIGINT}) sigaction(signal, &action, nullptr);
}

int solve(const JobOptions& job, const Options& options, MPI_Comm comm) {
  const bool quiet = options.has("quiet");
  ProgressDisplay display;
  JobHooks hooks;
  hooks.notify = [&display](const std::string& message) {
    display.clear();
    tell(message);
  };
  hooks.stop_requested = [] { return stop_signalled.load(); };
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
  if (outcome == JobOutcome::stopped) return status::stopped;
  return outcome == JobOutcome::finished ? status::done : status::missed_tolerance;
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

int run_command(const Arguments& arguments) {
  const auto start = std::chrono::steady_clock::now();
  if (std::any_of(arguments.begin(), arguments.end(),
                  [](const auto& word) { return word == "--help" || word == "-h"; })) {
    if (launcher_rank().value_or(0) == 0) std::cout << help(run_syntax());
    return status::done;
  }
  catch_stop_signals();
  const MpiSession session;
  warn_of_separate_tasks(MPI_COMM_WORLD);
  // Rank 0 says everything before MPI ends, since a launcher kills the rest once one rank has left.
  const auto report = [](const std::exception& error, int result) {
    if (rank_of(MPI_COMM_WORLD) == 0) tell(error.what());
    return result;
  };
  try {
    const int result = run_on(MPI_COMM_WORLD, arguments, start);
    std::cout.flush();
    return result;
  } catch (const InputError& error) {
    return report(error, status::bad_input);
  } catch (const SharedFailure& error) {
    return report(error, status::failure);
  } catch (const std::exception& error) {
    if (size_of(MPI_COMM_WORLD) == 1) throw;
    tell(error.what());
    MPI_Abort(MPI_COMM_WORLD, status::failure);
    return status::failure;
  }
}

}  // namespace grainspec::cli
