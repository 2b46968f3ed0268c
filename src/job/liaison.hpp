#pragma once

#include "ensemble/rounds.hpp"
#include "grainspec/job/job.hpp"

namespace grainspec {

/// What passes between a rank that solves, the other ranks and the caller: the progress, and when to stop.
/// Construction is collective over all ranks, and each must end with rest().
class Liaison {
 public:
  struct Decision {
    bool stop = false;
    bool save = false;
  };

  Liaison(const JobOptions& options, const JobHooks& hooks, MPI_Comm comm, MPI_Comm group);

  /// Progress is timed from here.
  void start() { began_ = seconds(); }
  void note_step() { has_advanced_ = true; }
  /// On a group's leader.
  void note_solved() { ++own_solved_; }
  void ask_all_to_stop() { has_given_up_ = true; }

  /// Joins a round and reports, if it is time to. `in_hand` is null between realizations.
  void keep_in_touch(const Solver* in_hand);
  /// Collective over the group: one rank's wish is enough.
  [[nodiscard]] Decision vote(bool wants_to_save = false) const;
  /// Returns when every rank has finished or stopped.
  void rest(const std::function<void()>& meanwhile);

  /// Over all ranks, as of the last round.
  [[nodiscard]] Index solved() const { return rounds_.total().solved; }
  [[nodiscard]] double seconds_since_start() const { return seconds() - began_; }

 private:
  void report(const Solver* in_hand);
  [[nodiscard]] Tally tally() const;
  [[nodiscard]] bool wants_to_stop() const;
  [[nodiscard]] double seconds() const;

  const JobOptions& options_;
  const JobHooks& hooks_;
  MPI_Comm group_;
  bool reports_;
  Rounds rounds_;
  Index own_solved_ = 0;
  bool has_advanced_ = false;
  bool has_given_up_ = false;

  // Seconds since JobOptions::start.
  double began_ = 0;
  double last_round_ = 0;
  double last_report_ = 0;
};

}  // namespace grainspec
