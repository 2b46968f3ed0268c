#include "grainspec/study/converge.hpp"

#include <algorithm>
#include <utility>

#include "ensemble/checkpoint.hpp"
#include "ensemble/output_lock.hpp"
#include "ensemble/rounds.hpp"
#include "grainspec/base/mpi.hpp"
#include "study/allocation.hpp"
#include "study/batch_runner.hpp"
#include "study/findings.hpp"
#include "study/reach.hpp"
#include "study/study_file.hpp"

namespace grainspec {
namespace {

/// Holds rank 0's warnings back until nothing can be refused, so that a refusal is one line.
struct Remarks {
  std::vector<std::string> held;

  [[nodiscard]] Notify hold() {
    return [this](const std::string& remark) { held.push_back(remark); };
  }
  void announce(MPI_Comm comm, const Notify& notify) const {
    if (rank_of(comm) != 0 || !notify) return;
    for (const std::string& remark : held) notify(remark);
  }
};

Attributes defining(Attributes parameters) {
  for (const char* name : {"target", "tolerance", "max-steps", "precision"}) parameters.erase(name);
  return parameters;
}

/// Refuses an output that the study may not write.
/// @returns What it goes on from, if anything.
std::optional<Path> check_output(const JobOptions& job, const Ladder& ladder) {
  const Path& output = job.output;
  const Path folder = study_folder(output);
  if (exists(folder) && !is_directory(folder))
    throw InputError("cannot make the folder " + folder.string() + ": a file has its name");
  if (job.if_exists == IfExists::overwrite) return std::nullopt;
  if (Checkpoint(output).exists())
    throw InputError(Checkpoint(output).folder().string() +
                     " holds an unfinished run, which is no study; add `overwrite` to replace it");
  const Path earlier = study_file(output);
  if (!exists(earlier)) return std::nullopt;
  if (job.if_exists == IfExists::refuse)
    throw InputError(earlier == output
                         ? output.string() +
                               " exists; add `overwrite` to replace it, or `resume` to extend it"
                         : folder.string() +
                               " holds an unfinished study; add `resume` to continue it, or "
                               "`overwrite` to start again");
  const Description recorded = read_study(output).description;
  if (const std::string text =
          differing_options(defining(recorded.parameters), defining(ladder.description().parameters));
      !text.empty())
    throw InputError("cannot resume " + output.string() + ": it was run with " + text);
  return earlier;
}

void check_name(const Path& output, const Ladder& ladder) {
  for (const Path& input : ladder.files()) require_distinct(output, input);
  require_writable(output, true);
}

class StudyJob {
 public:
  StudyJob(const StudyOptions& options, MPI_Comm comm, const StudyHooks& hooks)
      : options_(options), comm_(comm), hooks_(hooks), ladder_(options, comm, remarks_.hold()) {}

  JobOutcome run() {
    on_first_rank(comm_, [this] { claim_output(); });
    remarks_.announce(comm_, hooks_.job.notify);
    while (true) {
      Order next;
      on_first_rank(comm_, [&] { next = take_stock(); });
      MPI_Bcast(static_cast<void*>(&next), sizeof next, MPI_BYTE, 0, comm_);
      const Batch& batch = next.batch;
      if (batch.count == 0) return next.target_met ? JobOutcome::finished : JobOutcome::missed_tolerance;
      if (!next.is_brief && next.known == 0 && !fits_in_memory(ladder_, batch.rung, comm_)) {
        if (batch.rung == Rung{}) throw SharedFailure("out of memory");
        reach_.most_sites = ladder_.traits().sites_at(batch.rung) - 1;  // Others have taken it since.
        continue;
      }
      if ((std::exchange(has_run_, true) && must_stop()) || !runner_.solve(batch, next.known, next.is_brief))
        break;
      on_first_rank(comm_, [&] {
        if (findings_) runner_.collect(*findings_);
      });
    }
    on_first_rank(comm_, [this] { save(saved_study(output_)); });
    return JobOutcome::stopped;
  }

 private:
  /// What rank 0 tells the others.
  struct Order {
    Batch batch;  ///< Of no realizations, if the study is over.
    Index known = 0;
    bool is_brief = false;
    bool target_met = false;
  };

  void claim_output() {
    check_name(output_, ladder_);
    lock_.emplace(output_, hooks_.job.notify);
    const std::optional<Path> earlier = check_output(options_.job, ladder_);
    findings_.emplace(ladder_, options_.target, earlier ? samples_to_keep(*earlier) : LevelSamples());
    if (!earlier) {
      remove_study_folder(output_);
      Checkpoint(output_).remove();
    }
    create_directory(study_folder(output_));
    sync_parent(study_folder(output_));
  }

  /// A level is solved again only where this start would do better.
  [[nodiscard]] LevelSamples samples_to_keep(const Path& earlier) {
    LevelSamples samples = read_samples(earlier);
    const Description recorded = read_study(output_).description;
    const Description& now = ladder_.description();
    if (now.tolerance() >= recorded.tolerance() && now.integer("max-steps") <= recorded.integer("max-steps"))
      return samples;
    if (const std::size_t dropped =
            drop_rough_levels(samples, std::max(options_.target / 30, 3 * now.tolerance())))
      remarks_.held.push_back("warning: " + std::to_string(dropped) + " of the study's " +
                              std::to_string(dropped + samples.size()) +
                              " levels are solved again, as they are too rough for this `target`");
    return samples;
  }

  void save(const Path& path) {
    if (lock_) lock_->require_held();
    if (findings_)
      write_study(path, study_folder(output_) / "pending-study.h5", study_, findings_->samples());
    saved_ = std::chrono::steady_clock::now();
  }

  /// Decides what comes next, and saves the study or writes its output.
  Order take_stock() {
    if (!findings_) return {};
    const Terms& terms = findings_->terms();
    const Decision decision = decide(terms, ladder_.traits(), reach_, options_.target);
    study_ = findings_->study(decision, reach_);
    study_.description.origin["ranks"] = Index{size_of(comm_)};
    if (!decision.batch) {
      save(output_);
      remove_study_folder(output_);
      return {.batch = {}, .target_met = study_.target_met};
    }
    const Batch batch = *decision.batch;
    constexpr double brief_work = 3e7;  // A third of a second.
    const bool is_brief = Costs(terms, ladder_.traits()).of(batch) < brief_work;
    const std::chrono::duration<double> unsaved = std::chrono::steady_clock::now() - saved_;
    if (!has_run_ || !is_brief || unsaved.count() >= std::min(1.0, options_.job.checkpoint_every)) {
      save(saved_study(output_));
      runner_.remove_collected();
    }
    if (hooks_.progress) hooks_.progress(study_);
    return {batch, terms.contains(batch.rung) ? terms.at(batch.rung).count : 0, is_brief};
  }

  [[nodiscard]] bool must_stop() const {
    const JobOptions& job = options_.job;
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - job.start;
    return any_of(comm_, (job.time_limit && spent.count() >= *job.time_limit) ||
                             (hooks_.job.stop_requested && hooks_.job.stop_requested()));
  }

  const StudyOptions& options_;
  const Path& output_ = options_.job.output;
  MPI_Comm comm_;
  const StudyHooks& hooks_;
  Remarks remarks_;
  Ladder ladder_;
  Reach reach_ = reach_of(ladder_, comm_);
  BatchRunner runner_{ladder_, study_folder(output_), comm_, hooks_.job};
  bool has_run_ = false;
  // On rank 0 only.
  std::optional<OutputLock> lock_;
  std::optional<Findings> findings_;
  Study study_;
  std::chrono::steady_clock::time_point saved_;
};

}  // namespace

std::vector<OptionGroup> study_option_groups() {
  std::vector<OptionGroup> groups = job_option_groups();
  groups.insert(
      groups.begin(),
      {"Study",
       {{"target", "T", "The half-width of the 95 % interval, relative to the largest entry (1e-2).",
         OptionType::real}}});
  return groups;
}

StudyOptions read_study_options(const GivenOptions& given) {
  StudyOptions options{.job = read_job_options(given), .tolerance = given.real("tolerance")};
  options.may_take_single = !given.has("precision");
  options.target = given.real("target").value_or(options.target);
  return options;
}

StudyPlan plan_study(const StudyOptions& options, MPI_Comm comm, const Notify& notify) {
  Remarks remarks;
  const Ladder ladder(options, comm, remarks.hold());
  const Reach reach = reach_of(ladder, comm);
  on_first_rank(comm, [&] {
    if (options.job.output.empty()) return;
    check_name(options.job.output, ladder);
    static_cast<void>(check_output(options.job, ladder));
  });
  StudyPlan plan;
  plan.most_sites = reach.most_sites;
  Batch largest;
  for (const Batch& batch : first_batches(ladder.traits(), reach)) {
    plan.levels.push_back(ladder.level(batch.rung));
    plan.levels.back().realizations = batch.count;
    if (ladder.traits().sites_at(batch.rung) >= ladder.traits().sites_at(largest.rung)) largest = batch;
  }
  JobOptions job = ladder.job(largest.rung);
  job.medium.realizations = largest.count;
  plan.largest = plan_job(job, comm);
  remarks.announce(comm, notify);
  return plan;
}

JobOutcome run_study(const StudyOptions& options, MPI_Comm comm, const StudyHooks& hooks) {
  return StudyJob(options, comm, hooks).run();
}

}  // namespace grainspec
