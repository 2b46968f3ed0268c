#include "job/worker.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include "base/time_shares.hpp"
#include "ensemble/deal.hpp"

namespace grainspec {

Worker::Worker(Preparation& prepared, const JobHooks& hooks, MPI_Comm comm)
    : prepared_(prepared),
      options_(prepared.options()),
      plan_(prepared.plan()),
      assignment_(prepared.assignment()),
      checkpoint_(prepared.checkpoint()),
      notify_(hooks.notify),
      group_(options_, plan_, Layout(prepared.manifest().description), prepared.source(), comm),
      liaison_(options_, hooks, comm, group_.comm()) {}

void Worker::check_medium() {
  if (group_.has_work()) group_.make_medium(assignment_.to_solve[group_.number()]);
}

void Worker::set_up() {
  if (group_.has_work()) group_.set_up();
}

void Worker::work() {
  liaison_.start();
  Saver saver(options_.checkpoint_every, journal());
  if (group_.has_work()) {
    solve_chunks(saver);
    saver.flush();
    group_.release();
  }
  liaison_.rest([&saver] { saver.sync_if_due(); });
  // A result file that is about to be written is synced in the journals' place.
  if (solved() < plan_.to_solve) saver.sync();
  checkpoint_seconds_ = saver.seconds();
  solve_seconds_ = liaison_.seconds_since_start();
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
  prepared_.require_claim();
  liaison_.keep_in_touch(nullptr);
  if (liaison_.vote().stop) return false;
  group_.begin(realization);
  Solver& solver = group_.solver();
  SavedRecurrence saves(checkpoint_, assignment_.run, realization, group_.comm());
  if (assignment_.with_saves.contains(realization)) {
    const Timed timed(Activity::io);
    const int shares = saves.restore(solver);
    if (shares > 0 && shares != plan_.group_size && group_.leads() && notify_)
      notify_(fmt::format("realization {} goes on at step {}, from what a group of {} saved", realization,
                          solver.steps_taken(), shares));
  }
  saver.begin_realization();

  while (solver.advance()) {
    liaison_.note_step();
    saver.sync_if_due();
    prepared_.require_claim();
    liaison_.keep_in_touch(&solver);
    const Liaison::Decision decision = liaison_.vote(group_.leads() && saver.save_is_due(solver));
    if (decision.stop) saver.sync();
    if (decision.stop || decision.save) saver.save(saves, solver);
    if (decision.stop) return false;
  }
  liaison_.note_step();
  if (const std::optional<Record> record = group_.finish(checkpoint_.fields(realization))) {
    liaison_.note_solved();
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

}  // namespace grainspec
