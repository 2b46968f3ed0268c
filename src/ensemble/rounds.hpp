#pragma once

#include "grainspec/base/mpi.hpp"

namespace grainspec {

/// What a rank says in a round, or the sum of what all ranks said.
struct Tally {
  Index solved = 0;    ///< Realizations.
  Index stopping = 0;  ///< Ranks that were asked to stop.
  Index resting = 0;   ///< Ranks that will solve nothing more.
};

/// Sums the ranks' tallies again and again, without making a rank wait for another.
/// Construction is collective, and every rank must end with rest().
class Rounds {
 public:
  explicit Rounds(MPI_Comm comm) : comm_(comm, 0) {}

  /// Joins the next round, or sees whether the present one is over.
  void poll(Tally own);
  /// Sleeps between polls until every rank rests. `own` gives the tally of each.
  void rest(const std::function<Tally()>& own);
  /// The sum of the last round that ended.
  [[nodiscard]] const Tally& total() const { return total_; }

 private:
  Communicator comm_;
  MPI_Request request_ = MPI_REQUEST_NULL;
  Tally summing_;
  Tally total_;
};

/// Collective. The ranks that take part do `work`, and all sleep until the last has. Errors are shared as by
/// collectively().
void on_some_ranks(MPI_Comm comm, bool takes_part, const std::function<void()>& work);

inline void on_first_rank(MPI_Comm comm, const std::function<void()>& work) {
  on_some_ranks(comm, rank_of(comm) == 0, work);
}

}  // namespace grainspec
