#pragma once

#include "ensemble/checkpoint.hpp"
#include "grainspec/transport/solver.hpp"

namespace grainspec {

/// The saves of one unfinished realization, a file a rank. They alternate between two slots, so that a
/// kill during one save leaves the one before. restore() and save() are collective over the group.
class SavedRecurrence {
 public:
  SavedRecurrence(const Checkpoint& checkpoint, Index run, Index realization, MPI_Comm group)
      : checkpoint_(checkpoint), run_(run), realization_(realization), group_(group) {}

  /// Goes on from the latest save that is whole. Returns the size of the group that made it, or 0 for none.
  int restore(Solver& solver);
  /// Returns once every rank's share is on the disk.
  void save(const Solver& solver);
  /// There was a call of restore() or save().
  [[nodiscard]] bool exist() const { return has_files_; }
  void remove() const;

 private:
  struct Save {
    Index stamp = -1;  ///< Negative unless every share is whole.
    int shares = 0;
  };
  /// The ranks check the shares between them.
  [[nodiscard]] Save save_in(int slot) const;
  [[nodiscard]] Path path(int slot, int share) const {
    return checkpoint_.recurrence(realization_, slot, share);
  }

  const Checkpoint& checkpoint_;
  Index run_;
  Index realization_;
  MPI_Comm group_;
  int next_slot_ = 0;
  bool has_files_ = false;
};

}  // namespace grainspec
