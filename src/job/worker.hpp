#pragma once

#include "ensemble/rounds.hpp"
#include "job/group_solver.hpp"
#include "job/preparation.hpp"
#include "job/saver.hpp"

namespace grainspec {

/// One rank's part in solving the realizations. Construction is collective over all ranks.
class Worker {
 public:
  Worker(Preparation& prepared, const JobHooks& hooks, MPI_Comm comm);

  /// Makes the first medium. It does not communicate.
  void check_medium();
  /// Collective over the group.
  void set_up();
  /// Returns when every rank has finished or stopped. The checkpoint must have begun.
  void work();
  /// After work(), which leaves that to the result file if all is solved.
  void sync_journal() const;

  /// Over all ranks.
  [[nodiscard]] Index solved() const { return rounds_.total().solved; }
  [[nodiscard]] double solve_seconds() const { return solve_seconds_; }
  [[nodiscard]] double checkpoint_seconds() const { return checkpoint_seconds_; }

 private:
  struct Decision {
    bool stop = false;
    bool save = false;
  };

  [[nodiscard]] std::optional<Path> journal() const;
  /// Until none is left, or the group stops.
  void solve_chunks(Saver& saver);
  /// False if the group stopped first.
  bool solve(Index realization, Saver& saver);
  /// Joins a round and reports, if it is time to. `in_hand` is null between realizations.
  void keep_in_touch(const Solver* in_hand);
  void report(const Solver* in_hand);
  [[nodiscard]] Tally tally() const;
  /// Collective over the group: one rank's wish is enough.
  [[nodiscard]] Decision vote(bool wants_to_save) const;
  [[nodiscard]] bool wants_to_stop() const;
  [[nodiscard]] double seconds() const { return seconds_since(options_.start); }

  const Preparation& prepared_;
  const JobOptions& options_;
  const Plan& plan_;
  const Assignment& assignment_;
  const Checkpoint& checkpoint_;
  const JobHooks& hooks_;
  bool reports_;
  GroupSolver group_;
  Rounds rounds_;
  Index solved_ = 0;
  bool has_advanced_ = false;

  // Seconds, since the job's start or in all.
  double began_ = 0;
  double last_round_ = 0;
  double last_report_ = 0;
  double solve_seconds_ = 0;
  double checkpoint_seconds_ = 0;
};

}  // namespace grainspec
