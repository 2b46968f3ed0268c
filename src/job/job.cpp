#include "grainspec/job/job.hpp"

#include <thread>

#include "base/time_shares.hpp"
#include "ensemble/deal.hpp"
#include "ensemble/study_folder.hpp"
#include "grainspec/base/memory.hpp"
#include "job/ending.hpp"
#include "job/guarded_hooks.hpp"
#include "job/worker.hpp"

namespace grainspec {
namespace {

class Job {
 public:
  Job(const JobOptions& options, MPI_Comm comm, const GuardedHooks& hooks)
      : comm_(comm), guarded_(hooks), prepared_(options, comm, true, hooks_.notify) {}

  JobOutcome run() {
    Worker worker(prepared_, hooks_, comm_);
    collectively(comm_, [&worker] { worker.check_medium(); });
    set_up(worker);
    prepared_.announce();
    if (is_first_ && hooks_.planned) hooks_.planned(plan_);
    if (any_of(comm_, guarded_.has_thrown())) return JobOutcome::stopped;
    if (prepared_.is_complete()) return earlier_outcome();

    on_first_rank(comm_, [this] {
      const Timed timed(Activity::io);
      if (manifest_.run == 0) checkpoint_.remove();
      remove(saved_study(prepared_.options().output));
      checkpoint_.begin(manifest_);
      Deal::begin(checkpoint_.deal(manifest_.run), plan_.to_solve, plan_.groups);
    });
    abort_on_failure(true, [&worker] { worker.work(); });
    // Once all are past this, every journal is closed, and so can be read from another node.
    on_first_rank(comm_, [this] { checkpoint_.remove_deals(); });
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
      abort_all(comm_, 1);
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

  [[nodiscard]] JobOutcome earlier_outcome() {
    bool missed = false;
    on_first_rank(comm_, [&] {
      for_each_record(prepared_.earlier(), {},
                      [&missed](const Record& record) { missed |= !record.row.converged; });
    });
    return any_of(comm_, missed) ? JobOutcome::missed_tolerance : JobOutcome::finished;
  }

  JobOutcome finish(const Worker& worker) {
    try {
      const JobOutcome outcome = end_job(prepared_, hooks_, comm_, [&] { return costs(worker); });
      if (outcome == JobOutcome::stopped) collectively(comm_, [&worker] { worker.sync_journal(); });
      return outcome;
    } catch (const SharedFailure& error) {
      throw SharedFailure(with_advice(error));
    } catch (const InputError& error) {
      throw SharedFailure(with_advice(error));
    }
  }

  /// Collective.
  [[nodiscard]] Attributes costs(const Worker& worker) const {
    const double peak = peak_memory();
    Attributes costs{{"ranks", Index{plan_.ranks}},
                     {"solved", plan_.to_solve},
                     {"solve_seconds", worker.solve_seconds()},
                     {"checkpoint_seconds", max_over(comm_, worker.checkpoint_seconds())},
                     {"peak_memory_max", max_over(comm_, peak)},
                     {"peak_memory_sum", sum_over(comm_, peak)}};
    costs.merge(shares_.over(comm_));
    return costs;
  }

  TimeShares shares_;
  MPI_Comm comm_;
  const GuardedHooks& guarded_;
  const JobHooks& hooks_ = guarded_.get();
  bool is_first_ = rank_of(comm_) == 0;
  Preparation prepared_;
  const Plan& plan_ = prepared_.plan();
  const Checkpoint& checkpoint_ = prepared_.checkpoint();
  const Manifest& manifest_ = prepared_.manifest();
};

}  // namespace

Plan plan_job(const JobOptions& options, MPI_Comm comm, const Notify& notify) {
  const Preparation prepared(options, comm, false, notify);
  prepared.announce();
  return prepared.plan();
}

JobOutcome run_job(const JobOptions& options, MPI_Comm comm, const JobHooks& hooks) {
  const GuardedHooks guarded(hooks);
  const JobOutcome outcome = Job(options, comm, guarded).run();
  guarded.rethrow();
  return outcome;
}

}  // namespace grainspec
