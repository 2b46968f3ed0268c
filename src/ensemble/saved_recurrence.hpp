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

  /// Goes on from the latest save that is whole on every rank, if a group of this size made one.
  void restore(Solver& solver);
  /// Returns once every rank's share is on the disk.
  void save(const Solver& solver);
  /// There was a call of restore() or save().
  [[nodiscard]] bool exist() const { return has_files_; }
  void remove() const;

 private:
  [[nodiscard]] Path path(int slot) const;

  const Checkpoint& checkpoint_;
  Index run_;
  Index realization_;
  MPI_Comm group_;
  int next_slot_ = 0;
  bool has_files_ = false;
};

}  // namespace grainspec
