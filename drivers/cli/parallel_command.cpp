#include "parallel_command.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <iostream>

#include "grainspec/base/mpi.hpp"
#include "launch.hpp"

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

}  // namespace

bool stop_was_signalled() { return stop_signalled.load(); }

int status_of(JobOutcome outcome) {
  if (outcome == JobOutcome::stopped) return status::stopped;
  return outcome == JobOutcome::finished ? status::done : status::missed_tolerance;
}

int parallel_command(Syntax (*syntax)(), ParallelWork work, const Arguments& arguments) {
  const auto start = std::chrono::steady_clock::now();
  if (std::any_of(arguments.begin(), arguments.end(),
                  [](const auto& word) { return word == "--help" || word == "-h"; })) {
    if (launcher_rank().value_or(0) == 0) std::cout << help(syntax());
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
    const int result = work(MPI_COMM_WORLD, arguments, start);
    std::cout.flush();
    return result;
  } catch (const InputError& error) {
    return report(error, status::bad_input);
  } catch (const SharedFailure& error) {
    return report(error, status::failure);
  } catch (const std::exception& error) {
    if (size_of(MPI_COMM_WORLD) == 1) throw;
    tell(error.what());
    abort_all(MPI_COMM_WORLD, status::failure);
  }
}

}  // namespace grainspec::cli
