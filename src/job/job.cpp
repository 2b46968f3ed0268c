#include "grainspec/job/job.hpp"

#include <algorithm>
#include <limits>
#include <thread>

#include "ensemble/output_lock.hpp"
#include "grainspec/base/memory.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"
#include "grainspec/base/version.hpp"
#include "io/result_writer.hpp"
#include "io/xdmf.hpp"
#include "job/plan.hpp"
#include "job/worker.hpp"

namespace grainspec {
namespace {

void validate(const JobOptions& options, const Lattice& lattice) {
  const MediumOptions& medium = options.medium;
  if (medium.first < 0 || medium.realizations < 1 ||
      medium.realizations > std::numeric_limits<Index>::max() - medium.first)
    throw InputError(
        "`first` and `realizations` must give at least one index, and none outside 0 to 2^63 - 2");
  if (options.fields < 0 || options.keep_atoms.value_or(0) < 0)
    throw InputError("`fields` and `keep-atoms` cannot be negative");
  if (options.field_direction < 0 || options.field_direction >= lattice.dim)
    throw InputError(lattice.dim == 2 ? "`field-direction` must be x or y in 2D"
                                      : "`field-direction` must be x, y or z");
  if (!(options.checkpoint_every >= 0)) throw InputError("`checkpoint-every` cannot be negative");
  if (!(options.time_limit.value_or(1) > 0)) throw InputError("`time-limit` must be positive");
}

/// All but the medium's, and the group size.
Attributes parameters_of(const JobOptions& options, const Lattice& lattice) {
  const SolverOptions& solver = options.solver;
  std::vector<std::string> measures(solver.measures.size());
  std::transform(solver.measures.begin(), solver.measures.end(), measures.begin(),
                 [](MeasureKind kind) { return name_of(kind); });
  return {{"dim", Index{lattice.dim}},
          {"size", std::vector(lattice.size.begin(), lattice.size.begin() + lattice.dim)},
          {"spacing", std::vector(lattice.spacing.begin(), lattice.spacing.begin() + lattice.dim)},
          {"first", options.medium.first},
          {"realizations", options.medium.realizations},
          {"sigma1", options.material.sigma1},
          {"sigma2", options.material.sigma2},
          {"method", name_of(solver.method)},
          {"scheme", name_of(solver.discretisation.scheme)},
          {"boundary", name_of(solver.discretisation.boundary)},
          {"measures", join(measures, ",")},
          {"tolerance", solver.tolerance},
          {"bins", Index{solver.bins}},
          {"steps", Index{solver.steps.value_or(0)}},
          {"max-steps", Index{solver.max_steps}},
          {"fft-plan", name_of(solver.fft_plan)},
          {"keep-atoms", options.keep_atoms ? Attribute(*options.keep_atoms) : Attribute("all")},
          {"fields", options.fields},
          {"field-direction", direction_name(options.field_direction)},
          {"checkpoint-every", options.checkpoint_every},
          {"time-limit", options.time_limit ? Attribute(*options.time_limit) : Attribute("none")},
          {"output", options.output.string()}};
}

void remark_on(const Material& material, double tolerance, const Notify& remark) {
  const Material usual;
  if ((material.sigma1 == usual.sigma1) != (material.sigma2 == usual.sigma2))
    remark(std::string(material.sigma1 == usual.sigma1 ? "`sigma1`" : "`sigma2`") +
           " keeps its default, the paper's value, while the other conductivity does not");
  if (rounding_error(material) > tolerance)
    remark("at this contrast rounding may cost about " + format_number(rounding_error(material), 1) +
           " of sigma*, which is more than the tolerance");
}

class Job {
 public:
  /// Makes every refusal that needs no solver. With `writes`, takes the output's lock.
  Job(JobOptions options, MPI_Comm comm, const JobHooks& hooks, bool writes)
      : options_(std::move(options)), comm_(comm), hooks_(hooks) {
    const int node_ranks = size_of(Communicator::node(comm_).get());
    collectively(comm_, [&] {
      const MemorySharing sharing(node_ranks);
      read_inputs();
    });
    on_first_rank(comm_, [&] {
      if (writes || !options_.output.empty()) claim_output(writes);
      assign();
    });
    share_assignment();
    plan_ = make_plan(options_, *source_, workload_, comm_, remark_);
    manifest_.description.parameters["group-size"] = Index{plan_.group_size};
  }

  [[nodiscard]] const Plan& plan() const { return plan_; }

  void announce() const {
    if (!is_first_ || !hooks_.notify) return;
    for (const std::string& remark : remarks_) hooks_.notify(remark);
  }

  JobOutcome run() {
    const Layout layout(manifest_.description);
    Worker worker(options_, plan_, assignment_, layout, *source_, hooks_, comm_);
    collectively(comm_, [&worker] { worker.check_medium(); });
    warn_if_disk_is_short();
    set_up(worker);
    announce();
    if (is_first_ && hooks_.planned) hooks_.planned(plan_);
    if (is_complete_) return outcome([this] { return count_unconverged(); });

    on_first_rank(comm_, [this] {
      if (assignment_.run == 0) checkpoint_.remove();
      checkpoint_.begin(manifest_);
    });
    abort_on_failure(true, [&worker] { worker.work(); });
    if (worker.solved() < plan_.to_solve) return JobOutcome::stopped;
    return finish(worker);
  }

 private:
  void read_inputs() {
    validate(options_.material);
    source_.emplace(options_.medium, remark_);
    validate(options_, source_->lattice());
    std::vector<MeasureKind>& measures = options_.solver.measures;
    std::sort(measures.begin(), measures.end());
    measures.erase(std::unique(measures.begin(), measures.end()), measures.end());
    options_.solver = resolve(options_.solver, source_->lattice());
    remark_on(options_.material, options_.solver.tolerance, remark_);
    Description& description = manifest_.description;
    description.parameters = parameters_of(options_, source_->lattice());
    if (!is_first_) return;
    description.parameters.merge(Attributes(source_->parameters()));
    description.origin = {{"version", version()}, {"command", options_.command}};
    description.medium = source_->facts();
  }

  void claim_output(bool writes) {
    const Path& output = options_.output;
    for (const Path& input : source_->files()) require_distinct(output, input);
    require_writable(output, true);
    if (exists(checkpoint_.folder()) && !is_directory(checkpoint_.folder()))
      throw InputError("cannot make the folder " + checkpoint_.folder().string() + ": a file has its name");
    if (writes) lock_.emplace(output, remark_);
    if (options_.if_exists == IfExists::refuse) {
      if (checkpoint_.exists())
        throw InputError(
            checkpoint_.folder().string() +
            " holds an unfinished job; add `resume` to continue it, or `overwrite` to start again");
      if (exists(output))
        throw InputError(output.string() +
                         " exists; add `overwrite` to replace it, or `resume` to extend it");
    }
    if (options_.fields > 0) require_writable(xdmf_path(output), options_.if_exists != IfExists::refuse);
    if (options_.if_exists == IfExists::resume && (checkpoint_.exists() || exists(output)))
      take_up_earlier_work();
  }

  void take_up_earlier_work() {
    earlier_ = parts_of(options_.output);
    const Description& recorded = earlier_.back().description;
    if (const std::string text = differences(recorded, manifest_.description); !text.empty())
      throw InputError("cannot resume " + options_.output.string() + ": it was run with " + text +
                       (recorded.origin.contains("command")
                            ? ". Its command was: " + to_text(recorded.origin.at("command"))
                            : ""));
    workload_.recorded_group_size = static_cast<int>(recorded.integer("group-size"));
    manifest_.extends = earlier_[0].name == options_.output;
    if (!checkpoint_.exists()) return;
    manifest_.run = checkpoint_.manifest().run + 1;
    assignment_.with_saves = checkpoint_.with_recurrence();
  }

  void assign() {
    const Index first = options_.medium.first;
    const IndexSet wanted(first, first + options_.medium.realizations);
    IndexSet with_fields;
    for (const auto& [index, stored] : fields_of(earlier_))
      if (stored.direction == direction_name(options_.field_direction))
        with_fields.append({index, index + 1});
    const IndexSet lacking_fields =
        IndexSet(first, first + std::min(options_.fields, wanted.size())) - with_fields;
    assignment_.run = manifest_.run;
    assignment_.recorded = indices_of(earlier_);
    assignment_.to_solve = (wanted - assignment_.recorded) + lacking_fields;
    workload_.with_fields = !lacking_fields.empty();
    is_complete_ = assignment_.to_solve.empty() && !checkpoint_.exists();
    if (const IndexSet others = assignment_.recorded - wanted; !others.empty())
      remark_(options_.output.string() + " also holds realizations " + others.text() + ", and keeps them");
  }

  void share_assignment() {
    for (IndexSet* set : {&assignment_.to_solve, &assignment_.recorded, &assignment_.with_saves})
      broadcast(comm_, *set);
    std::array<Index, 4> numbers{assignment_.run, workload_.recorded_group_size, workload_.with_fields,
                                 is_complete_};
    MPI_Bcast(numbers.data(), numbers.size(), MPI_INT64_T, 0, comm_);
    assignment_.run = numbers[0];
    is_complete_ = numbers[3] != 0;
    workload_ = {.finished = options_.medium.realizations - assignment_.to_solve.size(),
                 .to_solve = assignment_.to_solve.size(),
                 .with_fields = numbers[2] != 0,
                 .recorded_group_size = static_cast<int>(numbers[1])};
  }

  void warn_if_disk_is_short() {
    if (!is_first_ || is_complete_) return;
    std::error_code unknown;
    const auto available =
        static_cast<double>(space(absolute(options_.output).parent_path(), unknown).available);
    const double share_left =
        static_cast<double>(plan_.to_solve) / static_cast<double>(options_.medium.realizations);
    const double needed = plan_.file_bytes * (1 + share_left);
    if (needed > available)
      remark_("the checkpoint and the result will take about " + format_bytes(needed) +
              ", but the disk has " + format_bytes(available) +
              " free; `keep-atoms` and `fields` set their size");
  }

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
          earlier_, {options_.output, checkpoint_.pending_result(), manifest_.description, costs},
          hooks_.notify);
      earlier_.clear();
      checkpoint_.remove();
      return unconverged;
    });
  }

  JobOptions options_;
  MPI_Comm comm_;
  const JobHooks& hooks_;
  bool is_first_ = rank_of(comm_) == 0;
  Checkpoint checkpoint_{options_.output};
  /// Held back until nothing can be refused, so that a refusal is one line.
  std::vector<std::string> remarks_;
  Notify remark_ = [this](const std::string& text) { remarks_.push_back("warning: " + text); };
  std::optional<MediumSource> source_;
  Assignment assignment_;
  Workload workload_;
  Plan plan_;
  bool is_complete_ = false;  ///< The result file needs no change.

  // Whole on rank 0 only.
  Manifest manifest_;
  std::optional<OutputLock> lock_;
  Parts earlier_;
};

}  // namespace

Plan plan_job(const JobOptions& options, MPI_Comm comm, const Notify& notify) {
  JobHooks hooks;
  hooks.notify = notify;
  const Job job(options, comm, hooks, false);
  job.announce();
  return job.plan();
}

JobOutcome run_job(const JobOptions& options, MPI_Comm comm, const JobHooks& hooks) {
  return Job(options, comm, hooks, true).run();
}

}  // namespace grainspec
