#pragma once

#include "grainspec/io/result.hpp"
#include "study/findings.hpp"

namespace grainspec {

/// Runs a batch as one ensemble, or as two of the same realizations on neighbouring lattices. Unless it is
/// brief, their outputs lie in the study's folder, under names that a resumed study finds again.
class BatchRunner {
 public:
  BatchRunner(const Ladder& ladder, Path folder, MPI_Comm comm, JobHooks hooks);

  /// Collective. False if it stopped first.
  /// @param known The realizations that the level has.
  /// @param is_brief Saving it would take longer than solving it again.
  [[nodiscard]] bool solve(const Batch& batch, Index known, bool is_brief);
  /// On rank 0, after solve().
  void collect(Findings& findings);
  /// Removes their outputs, once the saved study holds what they found.
  void remove_collected();

 private:
  [[nodiscard]] JobOptions job_at(int refinement) const;
  /// A medium that is not random has been solved on the lattice before.
  [[nodiscard]] bool solves_pairs() const { return batch_.rung.refinement > 0 && ladder_.traits().is_random; }

  const Ladder& ladder_;
  Path folder_;
  MPI_Comm comm_;
  JobHooks hooks_;
  Batch batch_;
  Index known_ = 0;
  double seconds_ = 0;
  std::vector<ResultFile> results_;  ///< On rank 0; the coarser first.
  std::vector<Path> collected_;
};

/// Leaves any file that is not a study's, and the folder around it.
void remove_study_folder(const Path& output);

}  // namespace grainspec
