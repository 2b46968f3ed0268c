#pragma once

#include "job/group_solver.hpp"
#include "job/liaison.hpp"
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
  [[nodiscard]] Index solved() const { return liaison_.solved(); }
  [[nodiscard]] double solve_seconds() const { return solve_seconds_; }
  [[nodiscard]] double checkpoint_seconds() const { return checkpoint_seconds_; }

 private:
  [[nodiscard]] std::optional<Path> journal() const;
  /// Until none is left, or the group stops.
  void solve_chunks(Saver& saver);
  /// False if the group stopped first.
  bool solve(Index realization, Saver& saver);

  const Preparation& prepared_;
  const JobOptions& options_;
  const Plan& plan_;
  const Assignment& assignment_;
  const Checkpoint& checkpoint_;
  const Notify& notify_;
  GroupSolver group_;
  Liaison liaison_;
  double solve_seconds_ = 0;
  double checkpoint_seconds_ = 0;
};

}  // namespace grainspec
