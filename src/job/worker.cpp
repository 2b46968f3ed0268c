#include "job/worker.hpp"

#include "io/field_file.hpp"

namespace grainspec {
namespace {

constexpr double round_seconds = 0.05;
/// Records that come faster than this share a write, which would otherwise cost more than the budget.
constexpr double flush_seconds = 0.01;
/// The share of the time that checkpoints may take: 2 %, less a margin for a save that runs long.
constexpr double checkpoint_budget = 0.015;
/// A cautious guess at the disk, until a save has been timed.
constexpr double disk_bytes_a_second = 1e8;
constexpr double disk_latency_seconds = 0.01;

}  // namespace

Worker::Worker(const JobOptions& options, const Plan& plan, const Assignment& assignment,
               const Layout& layout, MediumSource& source, const JobHooks& hooks, MPI_Comm comm)
    : options_(options),
      plan_(plan),
      assignment_(assignment),
      layout_(layout),
      source_(source),
      hooks_(hooks),
      checkpoint_(options.output),
      reports_(rank_of(comm) == 0 && hooks.progress),
      group_number_(rank_of(comm) / plan.group_size),
      group_(comm, group_number_),
      leads_(rank_of(group_.get()) == 0),
      slab_(slab_of(plan.lattice, rank_of(group_.get()), plan.group_size)),
      rounds_(comm),
      statistics_(layout.size()) {}

void Worker::check_medium() {
  if (has_work()) static_cast<void>(source_.realize(assignment_.to_solve[group_number_], slab_));
}

void Worker::set_up() {
  if (has_work()) solver_.emplace(plan_.lattice, options_.material, plan_.solver, group_.get());
}

void Worker::work() {
  began_ = last_sync_ = seconds();
  if (has_work()) {
    if (leads_) journal_.emplace(checkpoint_.journal(assignment_.run, group_number_));
    for (Index position = group_number_; position < assignment_.to_solve.size(); position += plan_.groups)
      if (decide(false).stop || !solve(assignment_.to_solve[position])) break;
    if (leads_) journal_->flush();
    solver_.reset();
  }
  rounds_.rest([this] {
    if (seconds() - last_sync_ >= options_.checkpoint_every) sync_journal();
    return tally_and_report(false);
  });
  // A result file that is about to be written is synced in the journals' place.
  if (solved() < assignment_.to_solve.size()) sync_journal();
  journal_.reset();
  solve_seconds_ = seconds() - began_;
}

bool Worker::solve(Index realization) {
  const Medium& medium = source_.realize(realization, slab_);
  std::optional<int> field_direction;
  if (realization - options_.medium.first < options_.fields) field_direction = options_.field_direction;
  solver_->begin(medium, field_direction);
  SavedRecurrence saves(checkpoint_, assignment_.run, realization, group_.get());
  if (assignment_.with_saves.contains(realization)) saves.restore(*solver_);
  last_save_ = seconds();

  while (solver_->advance()) {
    has_advanced_ = true;
    const Decision decision = decide(true);
    if (decision.stop) sync_journal();
    if (decision.stop || decision.save) {
      const double before = seconds();
      saves.save(*solver_);
      last_save_ = seconds();
      save_seconds_ = last_save_ - before;
      checkpoint_seconds_ += *save_seconds_;
    }
    if (decision.stop) return false;
  }
  Solution solution = solver_->finish();
  has_advanced_ = true;
  if (solution.fields) store_fields(realization, medium, *solution.fields);
  if (leads_) record(realization, std::move(solution));
  if (saves.exist()) {
    // The saves go only once the record that replaces them is safe.
    sync_journal();
    MPI_Barrier(group_.get());
    saves.remove();
  }
  return true;
}

void Worker::store_fields(Index realization, const Medium& medium, const Fields& fields) {
  const SiteLabels labels = source_.labels(realization, slab_);
  write_field_file(checkpoint_.fields(realization), realization,
                   {medium, fields, source_.has_grains() ? &labels.grain : nullptr,
                    plan_.solver.discretisation.has_curl()},
                   group_.get());
}

void Worker::record(Index realization, Solution solution) {
  ++solved_;
  if (assignment_.recorded.contains(realization)) return;
  const bool keep_atoms = !options_.keep_atoms || realization - options_.medium.first < *options_.keep_atoms;
  const Record finished = record_of(realization, std::move(solution), layout_, keep_atoms);
  statistics_.add(finished.sample);
  const double before = seconds();
  journal_->append(finished);
  if (before - last_flush_ >= flush_seconds) {
    journal_->flush();
    last_flush_ = before;
  }
  checkpoint_seconds_ += seconds() - before;
}

Worker::Decision Worker::decide(bool within_realization) {
  const double now = seconds();
  if (now - last_sync_ >= options_.checkpoint_every) sync_journal();
  if (now - last_round_ >= round_seconds) {
    last_round_ = now;
    rounds_.poll(tally_and_report(within_realization));
  }
  std::array<int, 2> votes{wants_to_stop() || rounds_.total().stopping > 0,
                           within_realization && leads_ && save_is_due(now)};
  if (plan_.group_size > 1) MPI_Allreduce(MPI_IN_PLACE, votes.data(), 2, MPI_INT, MPI_LOR, group_.get());
  return {votes[0] != 0, votes[1] != 0};
}

bool Worker::save_is_due(double now) {
  if (now - last_save_ < options_.checkpoint_every) return false;
  if (!save_seconds_) {
    save_seconds_ = disk_latency_seconds;
    solver_->save([this](std::span<const std::byte> bytes) {
      *save_seconds_ += static_cast<double>(bytes.size()) / disk_bytes_a_second;
    });
  }
  // The first term keeps a short realization from being saved out of what earlier ones left unspent.
  return *save_seconds_ <= checkpoint_budget * (now - last_save_) &&
         checkpoint_seconds_ + *save_seconds_ <= checkpoint_budget * (now - began_);
}

Tally Worker::tally_and_report(bool within_realization) {
  const double now = seconds();
  if (reports_ && now - last_report_ >= round_seconds) {
    last_report_ = now;
    Progress progress{.solved = std::max(solved(), solved_), .seconds = now - began_};
    if (within_realization) {
      progress.steps = solver_->steps_taken();
      progress.bound = solver_->relative_bound();
    }
    hooks_.progress(progress);
  }
  // Each rank watches the time limit itself.
  return {.solved = solved_, .stopping = hooks_.stop_requested && hooks_.stop_requested() ? 1 : 0};
}

void Worker::sync_journal() {
  last_sync_ = seconds();
  if (!journal_) return;
  journal_->sync();
  checkpoint_seconds_ += seconds() - last_sync_;
}

bool Worker::wants_to_stop() const {
  if (hooks_.stop_requested && hooks_.stop_requested()) return true;
  // However short the limit, a run takes one step, so that repeated runs come to an end.
  return has_advanced_ && options_.time_limit && seconds() >= *options_.time_limit;
}

double Worker::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - options_.start).count();
}

}  // namespace grainspec
