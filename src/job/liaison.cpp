#include "job/liaison.hpp"

#include <algorithm>
#include <array>

#include "base/time_shares.hpp"
#include "job/saver.hpp"

namespace grainspec {
namespace {

constexpr double round_seconds = 0.05;

}  // namespace

Liaison::Liaison(const JobOptions& options, const JobHooks& hooks, MPI_Comm comm, MPI_Comm group)
    : options_(options),
      hooks_(hooks),
      group_(group),
      reports_(rank_of(comm) == 0 && hooks.progress),
      rounds_(comm) {}

void Liaison::keep_in_touch(const Solver* in_hand) {
  const double now = seconds();
  if (now - last_round_ < round_seconds) return;
  last_round_ = now;
  report(in_hand);
  rounds_.poll(tally());
}

Liaison::Decision Liaison::vote(bool wants_to_save) const {
  std::array<int, 2> votes{wants_to_stop(), wants_to_save};
  if (size_of(group_) > 1) {
    const Timed timed(Activity::waiting);
    MPI_Allreduce(MPI_IN_PLACE, votes.data(), 2, MPI_INT, MPI_LOR, group_);
  }
  return {votes[0] != 0, votes[1] != 0};
}

void Liaison::rest(const std::function<void()>& meanwhile) {
  rounds_.rest([&] {
    meanwhile();
    report(nullptr);
    return tally();
  });
}

void Liaison::report(const Solver* in_hand) {
  const double now = seconds();
  if (!reports_ || now - last_report_ < round_seconds) return;
  last_report_ = now;
  Progress progress{.solved = std::max(solved(), own_solved_), .seconds = now - began_};
  if (in_hand != nullptr) {
    progress.steps = in_hand->steps_taken();
    progress.bound = in_hand->relative_bound();
  }
  hooks_.progress(progress);
}

Tally Liaison::tally() const {
  // Each rank watches the time limit itself.
  const bool stops = has_given_up_ || (hooks_.stop_requested && hooks_.stop_requested());
  return {.solved = own_solved_, .stopping = stops ? 1 : 0};
}

bool Liaison::wants_to_stop() const {
  if (tally().stopping + rounds_.total().stopping > 0) return true;
  // However short the limit, a run takes one step, so that repeated runs come to an end.
  return has_advanced_ && options_.time_limit && seconds() >= *options_.time_limit;
}

double Liaison::seconds() const { return seconds_since(options_.start); }

}  // namespace grainspec
