// Whole jobs, which write a result file.
#include "grainspec/base/mpi.hpp"
#include "grainspec/study/converge.hpp"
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

/// Runs job(comm, observer) without the GIL.
template <class Job>
const char* carry_out(std::optional<MPI_Fint> handle, const py::object& listener, const Job& job) {
  const Session session;
  MPI_Comm comm = session.communicator(handle);
  Observer observer(listener);
  return outcome_text(observer.watch([&] {
    const JobOutcome outcome = job(comm, observer);
    MPI_Barrier(comm);  // Every rank will open the file.
    return outcome;
  }));
}

const char* run(const Words& words, const std::string& command, std::optional<MPI_Fint> handle,
                const py::object& listener) {
  return carry_out(handle, listener, [&](MPI_Comm comm, Observer& observer) {
    JobOptions options;
    collectively(comm, [&] { options = read_job_options(given_options(words)); });
    options.command = command;
    return run_job(options, comm, hooks_of(observer));
  });
}

const char* converge(const Words& words, const std::string& command, std::optional<MPI_Fint> handle,
                     const py::object& listener) {
  return carry_out(handle, listener, [&](MPI_Comm comm, Observer& observer) {
    StudyOptions options;
    collectively(comm, [&] { options = read_study_options(given_options(words, study_option_groups())); });
    options.job.command = command;
    const auto progress = [&](const Study& study) {
      observer.tell("study", study.levels.size(), study.relative_error());
    };
    return run_study(options, comm, {hooks_of(observer), progress});
  });
}

int ranks(std::optional<MPI_Fint> handle) { return size_of(Session().communicator(handle)); }

}  // namespace

void bind_jobs(py::module_& module) {
  module.def("run", run);
  module.def("converge", converge);
  module.def("ranks", ranks);
}

}  // namespace grainspec::python
