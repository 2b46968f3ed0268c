#pragma once

#include "grainspec/study/converge.hpp"
#include "study/terms.hpp"

namespace grainspec {

/// The boxes and lattices of a study, as options of run_job().
class Ladder {
 public:
  /// Collective. Makes the refusals of run_job() for the smallest box and the coarsest lattice.
  /// @param warn Hears of the medium's warnings, and of options that a study does not heed.
  Ladder(const StudyOptions& options, MPI_Comm comm, const Notify& warn);

  [[nodiscard]] const Traits& traits() const { return traits_; }
  /// Whole on rank 0 only.
  [[nodiscard]] const Description& description() const { return description_; }
  /// The files that the medium is read from.
  [[nodiscard]] const std::vector<Path>& files() const { return files_; }
  /// The directions of more than one site along which the medium does not vary, such as "y and z".
  [[nodiscard]] std::string uniform_directions() const;

  /// With no output.
  [[nodiscard]] JobOptions job(Rung rung) const;
  /// With no means.
  [[nodiscard]] StudyLevel level(Rung rung) const;
  /// The options that give `run` this box and lattice.
  [[nodiscard]] std::string options_text(Rung rung) const;

 private:
  [[nodiscard]] SolverOptions solver_for(const Lattice& lattice) const;

  JobOptions base_;
  bool may_take_single_;
  double loosest_tolerance_;  ///< That a level may have for the sake of single precision.
  Composite composite_;
  Lattice lattice_;
  std::array<bool, 3> varies_{};
  Traits traits_;
  Description description_;
  std::vector<Path> files_;
};

}  // namespace grainspec
