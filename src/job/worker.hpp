#pragma once

#include "ensemble/journal.hpp"
#include "ensemble/rounds.hpp"
#include "ensemble/saved_recurrence.hpp"
#include "grainspec/ensemble/statistics.hpp"
#include "grainspec/job/job.hpp"

namespace grainspec {

/// What one run has to do. It is the same on every rank.
struct Assignment {
  Index run = 0;
  IndexSet to_solve;    ///< Group g of G takes the members at g, g + G, g + 2G, ...
  IndexSet recorded;    ///< Finished earlier. Those also in `to_solve` lack only their fields.
  IndexSet with_saves;  ///< Begun earlier.
};

/// One rank's part in solving the realizations. Construction is collective over all ranks.
class Worker {
 public:
  Worker(const JobOptions& options, const Plan& plan, const Assignment& assignment, const Layout& layout,
         MediumSource& source, const JobHooks& hooks, MPI_Comm comm);

  /// Makes the first medium, so that a fault in its file shows before anything is written. It does not
  /// communicate.
  void check_medium();
  /// Collective over the group: FFT plans, and whatever else the realizations share.
  void set_up();
  /// Returns when every rank has finished or stopped. The checkpoint must have begun.
  void work();

  /// Over all ranks.
  [[nodiscard]] Index solved() const { return rounds_.total().solved; }
  /// Empty but on the first rank of a group.
  [[nodiscard]] Statistics& statistics() { return statistics_; }
  [[nodiscard]] double solve_seconds() const { return solve_seconds_; }
  [[nodiscard]] double checkpoint_seconds() const { return checkpoint_seconds_; }

 private:
  struct Decision {
    bool stop = false;
    bool save = false;
  };

  /// False if the group stopped first.
  bool solve(Index realization);
  void store_fields(Index realization, const Medium& medium, const Fields& fields);
  void record(Index realization, Solution solution);
  /// Collective over the group. Also does what is due: a round, a report, a sync.
  Decision decide(bool within_realization);
  [[nodiscard]] bool save_is_due(double now);
  Tally tally_and_report(bool within_realization);
  void sync_journal();
  [[nodiscard]] bool wants_to_stop() const;
  [[nodiscard]] double seconds() const;
  [[nodiscard]] bool has_work() const { return group_number_ < plan_.groups; }

  const JobOptions& options_;
  const Plan& plan_;
  const Assignment& assignment_;
  const Layout& layout_;
  MediumSource& source_;
  const JobHooks& hooks_;
  Checkpoint checkpoint_;
  bool reports_;
  int group_number_;
  Communicator group_;
  bool leads_;
  Slab slab_;
  Rounds rounds_;
  std::optional<Solver> solver_;
  std::optional<JournalWriter> journal_;
  Statistics statistics_;
  Index solved_ = 0;
  bool has_advanced_ = false;

  // Seconds, since the job's start or in all.
  double began_ = 0;
  double last_round_ = 0;
  double last_report_ = 0;
  double last_flush_ = 0;
  double last_sync_ = 0;
  double last_save_ = 0;
  std::optional<double> save_seconds_;
  double solve_seconds_ = 0;
  double checkpoint_seconds_ = 0;
};

}  // namespace grainspec
