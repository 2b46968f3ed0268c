// Whole jobs, which write a result file.
#include "grainspec/base/mpi.hpp"
#include "observer.hpp"
#include "session.hpp"

namespace grainspec::python {
namespace {

JobHooks hooks_of(Observer& observer) {
  return {
      .notify = observer.notify(),
      .planned = [&](const Plan& plan) { observer.tell("planned", plan.finished, plan.to_solve); },
      .progress =
          [&](const Progress& progress) { observer.tell("realizations", progress.solved, progress.steps); },
      .stop_requested = [&] { return observer.must_stop(); }};
}

const char* outcome_text(JobOutcome outcome) {
  return outcome == JobOutcome::finished ? "finished" : outcome == JobOutcome::stopped ? "stopped" : "missed";
}

const char* run(const Words& words, const std::string& command, std::optional<MPI_Fint> handle,
                const py::object& listener) {
  const Session session;
  MPI_Comm comm = session.communicator(handle);
  Observer observer(listener);
  return outcome_text(observer.watch([&] {
    JobOptions options;
    collectively(comm, [&] { options = read_job_options(given_options(words)); });
    options.command = command;
    const JobOutcome outcome = run_job(options, comm, hooks_of(observer));
    MPI_Barrier(comm);  // Every rank will open the result.
    return outcome;
  }));
}

int ranks(std::optional<MPI_Fint> handle) { return size_of(Session().communicator(handle)); }

}  // namespace

void bind_jobs(py::module_& module) {
  module.def("run", run);
  module.def("ranks", ranks);
}

}  // namespace grainspec::python
