#include "grainspec/job/job.hpp"

#include <algorithm>
#include <thread>

#include "grainspec/base/memory.hpp"
#include "io/result_writer.hpp"
#include "job/preparation.hpp"
#include "job/worker.hpp"

namespace grainspec {
namespace {

class Job {
 public:
  Job(const JobOptions& options, MPI_Comm comm, const JobHooks& hooks)
      : comm_(comm), hooks_(hooks), prepared_(options, comm, true) {}

  JobOutcome run() {
    Worker worker(prepared_, hooks_, comm_);
    collectively(comm_, [&worker] { worker.check_medium(); });
    set_up(worker);
    prepared_.announce(hooks_.notify);
    if (is_first_ && hooks_.planned) hooks_.planned(plan_);
    if (prepared_.is_complete()) return outcome([this] { return count_unconverged(); });

    on_first_rank(comm_, [this] {
      if (manifest_.run == 0) checkpoint_.remove();
      checkpoint_.begin(manifest_);
    });
    abort_on_failure(true, [&worker] { worker.work(); });
    if (worker.solved() < plan_.to_solve) return JobOutcome::stopped;
    return finish(worker);
  }

 private:
  [[nodiscard]] std::string with_advice(const std::exception& error) const {
    const bool no_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
    return (no_memory ? "out of memory" : error.what()) +
           std::string(checkpoint_.exists() ? "; what was saved is kept, and `resume` goes on from it" : "");
  }

  /// For work that communicates: a rank that fails there would leave the others waiting.
  void abort_on_failure(bool has_checkpoint, const std::function<void()>& work) const {
    try {
      work();
    } catch (const std::exception& error) {
      if (plan_.ranks == 1) throw SharedFailure(with_advice(error));
      // A cause such as a full disk fells many ranks. One speaks, and the rest give it the time to.
      if (has_checkpoint ? !checkpoint_.claim_first_failure() : !is_first_)
        std::this_thread::sleep_for(std::chrono::seconds(has_checkpoint ? 30 : 3));
      if (hooks_.notify) hooks_.notify(with_advice(error));
      MPI_Abort(comm_, 1);
    }
  }

  /// A refusal comes on all the ranks of a group alike, so they can go on to tell the idle ones.
  void set_up(Worker& worker) const {
    std::optional<std::string> refusal;
    abort_on_failure(false, [&] {
      try {
        worker.set_up();
      } catch (const InputError& error) {
        refusal = error.what();
      }
    });
    collectively(comm_, [&refusal] {
      if (refusal) throw InputError(*refusal);
    });
  }

  [[nodiscard]] Index count_unconverged() const {
    Index count = 0;
    for_each_record(earlier_, {}, [&count](const Record& record) { count += record.row.converged ? 0 : 1; });
    return count;
  }

  /// @param last_step Runs on rank 0, and returns how many realizations missed the tolerance.
  JobOutcome outcome(const std::function<Index()>& last_step) const {
    Index unconverged = 0;
    on_first_rank(comm_, [&] {
      try {
        unconverged = last_step();
      } catch (const std::exception& error) {
        throw Failure(with_advice(error));
      }
    });
    return any_of(comm_, unconverged > 0) ? JobOutcome::missed_tolerance : JobOutcome::finished;
  }

  JobOutcome finish(Worker& worker) {
    worker.statistics().reduce(comm_);
    const double checkpoint_seconds = max_over(comm_, worker.checkpoint_seconds());
    // Rank 0 has yet to write the result, and reads its own peak after that.
    const double own_peak = is_first_ ? 0 : peak_memory();
    const double largest_peak = max_over(comm_, own_peak);
    const double summed_peaks = sum_over(comm_, own_peak);
    const auto costs = [&]() -> Attributes {
      const double peak = peak_memory();
      return {{"ranks", Index{plan_.ranks}},
              {"solved", plan_.to_solve},
              {"solve_seconds", worker.solve_seconds()},
              {"checkpoint_seconds", checkpoint_seconds},
              {"peak_memory_max", std::max(largest_peak, peak)},
              {"peak_memory_sum", summed_peaks + peak}};
    };
    return outcome([&] {
      earlier_.push_back(part_of_run(checkpoint_, manifest_, plan_.groups, worker.statistics()));
      const Index unconverged = write_result(
          earlier_, {prepared_.options().output, checkpoint_.pending_result(), manifest_.description, costs},
          hooks_.notify);
      earlier_.clear();
      checkpoint_.remove();
      return unconverged;
    });
  }

  MPI_Comm comm_;
  const JobHooks& hooks_;
  bool is_first_ = rank_of(comm_) == 0;
  Preparation prepared_;
  const Plan& plan_ = prepared_.plan();
  const Checkpoint& checkpoint_ = prepared_.checkpoint();
  const Manifest& manifest_ = prepared_.manifest();
  Parts& earlier_ = prepared_.earlier();
};

}  // namespace

Plan plan_job(const JobOptions& options, MPI_Comm comm, const Notify& notify) {
  const Preparation prepared(options, comm, false);
  prepared.announce(notify);
  return prepared.plan();
}

JobOutcome run_job(const JobOptions& options, MPI_Comm comm, const JobHooks& hooks) {
  return Job(options, comm, hooks).run();
}

}  // namespace grainspec
