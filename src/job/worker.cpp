#include "job/worker.hpp"

#include <fcntl.h>

#include <algorithm>
#include <array>

#include "base/time_shares.hpp"
#include "ensemble/deal.hpp"

namespace grainspec {
namespace {

constexpr double round_seconds = 0.05;

}  // namespace

Worker::Worker(Preparation& prepared, const JobHooks& hooks, MPI_Comm comm)
    : prepared_(prepared),
      options_(prepared.options()),
      plan_(prepared.plan()),
      assignment_(prepared.assignment()),
      checkpoint_(prepared.checkpoint()),
      hooks_(hooks),
      reports_(rank_of(comm) == 0 && hooks.progress),
      group_(options_, plan_, Layout(prepared.manifest().description), prepared.source(), comm),
      rounds_(comm) {}

void Worker::check_medium() {
  if (group_.has_work()) group_.make_medium(assignment_.to_solve[group_.number()]);
}

void Worker::set_up() {
  if (group_.has_work()) group_.set_up();
}

void Worker::work() {
  began_ = seconds();
  Saver saver(options_.checkpoint_every, journal());
  if (group_.has_work()) {
    solve_chunks(saver);
    saver.flush();
    group_.release();
  }
  rounds_.rest([&] {
    saver.sync_if_due();
    report(nullptr);
    return tally();
  });
  // A result file that is about to be written is synced in the journals' place.
  if (solved() < plan_.to_solve) saver.sync();
  checkpoint_seconds_ = saver.seconds();
  solve_seconds_ = seconds() - began_;
}

void Worker::sync_journal() const {
  if (const std::optional<Path> path = journal()) {
    File(*path, O_WRONLY).sync();
    sync_parent(*path);
  }
}

std::optional<Path> Worker::journal() const {
  if (!group_.has_work() || !group_.leads()) return std::nullopt;
  return checkpoint_.journal(assignment_.run, group_.number());
}

void Worker::solve_chunks(Saver& saver) {
  Deal deal(checkpoint_.deal(assignment_.run), plan_.to_solve, plan_.groups, group_.number());
  while (true) {
    IndexRange chunk = group_.leads() ? deal.next() : IndexRange();
    if (plan_.group_size > 1) {
      const Timed timed(Activity::waiting);
      MPI_Bcast(static_cast<void*>(&chunk), 2, MPI_INT64_T, 0, group_.comm());
    }
    if (chunk.begin == chunk.end) return;
    for (Index position = chunk.begin; position < chunk.end; ++position)
      if (!solve(assignment_.to_solve[position], saver)) return;
  }
}

bool Worker::solve(Index realization, Saver& saver) {
  saver.sync_if_due();
  keep_in_touch(nullptr);
  if (vote(false).stop) return false;
  group_.begin(realization);
  Solver& solver = group_.solver();
  SavedRecurrence saves(checkpoint_, assignment_.run, realization, group_.comm());
  if (assignment_.with_saves.contains(realization)) {
    const Timed timed(Activity::io);
    saves.restore(solver);
  }
  saver.begin_realization();

  while (solver.advance()) {
    has_advanced_ = true;
    saver.sync_if_due();
    keep_in_touch(&solver);
    const Decision decision = vote(group_.leads() && saver.save_is_due(solver));
    if (decision.stop) saver.sync();
    if (decision.stop || decision.save) saver.save(saves, solver);
    if (decision.stop) return false;
  }
  has_advanced_ = true;
  if (const std::optional<Record> record = group_.finish(checkpoint_.fields(realization))) {
    ++solved_;
    if (!assignment_.recorded.contains(realization)) saver.append(*record);
  }
  if (saves.exist()) {
    // The saves go only once the record that replaces them is safe.
    saver.sync();
    MPI_Barrier(group_.comm());
    saves.remove();
  }
  return true;
}

void Worker::keep_in_touch(const Solver* in_hand) {
  const double now = seconds();
  if (now - last_round_ < round_seconds) return;
  last_round_ = now;
  prepared_.require_claim();
  report(in_hand);
  rounds_.poll(tally());
}

void Worker::report(const Solver* in_hand) {
  const double now = seconds();
  if (!reports_ || now - last_report_ < round_seconds) return;
  last_report_ = now;
  Progress progress{.solved = std::max(solved(), solved_), .seconds = now - began_};
  if (in_hand != nullptr) {
    progress.steps = in_hand->steps_taken();
    progress.bound = in_hand->relative_bound();
  }
  hooks_.progress(progress);
}

Tally Worker::tally() const {
  // Each rank watches the time limit itself.
  return {.solved = solved_, .stopping = hooks_.stop_requested && hooks_.stop_requested() ? 1 : 0};
}

Worker::Decision Worker::vote(bool wants_to_save) const {
  std::array<int, 2> votes{wants_to_stop(), wants_to_save};
  if (plan_.group_size > 1) {
    const Timed timed(Activity::waiting);
    MPI_Allreduce(MPI_IN_PLACE, votes.data(), 2, MPI_INT, MPI_LOR, group_.comm());
  }
  return {votes[0] != 0, votes[1] != 0};
}

bool Worker::wants_to_stop() const {
  if (tally().stopping + rounds_.total().stopping > 0) return true;
  // However short the limit, a run takes one step, so that repeated runs come to an end.
  return has_advanced_ && options_.time_limit && seconds() >= *options_.time_limit;
}

}  // namespace grainspec
