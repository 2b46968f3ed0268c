#pragma once

#include <optional>
#include <string>
#include <vector>

#include "grainspec/io/summary.hpp"

namespace grainspec {

/// The parts of an error, which add up to it. Each holds the half-widths of the real and the imaginary parts.
struct ErrorBudget {
  Tensor sampling;
  Tensor box;
  Tensor lattice;
  Tensor solver;

  [[nodiscard]] Tensor total() const { return sampling + box + lattice + solver; }
};

/// One ensemble of a study. Its means are improved means, over the symmetries of the limit.
struct StudyLevel {
  int box = 0;         ///< Each step doubles the sides of the smallest box.
  int refinement = 0;  ///< Each step halves the spacing of the coarsest lattice.
  Index grains = 0;    ///< 0 for a map.
  Lattice lattice;
  Index realizations = 0;
  Tensor mean;
  Tensor standard_error;  ///< Of the real and the imaginary part; 0 for a map's own axes.
  /// Less the same realizations on the lattice before. At refinement 0 this is the mean itself.
  Tensor difference;
  Tensor difference_stderr;
  double seconds = 0;
};

/// sigma* of the unbounded box, on one lattice.
struct LatticeLimit {
  Tensor sigma;
  Tensor sigma_stderr;
};

/// The cheapest `run` whose plain mean would have the target's error on its diagonal, as the levels foretell.
struct SingleRun {
  std::string options;  ///< "`voronoi` 512 `size` 64x64x64 `realizations` 100"
  Index realizations = 0;
  double sites = 0;
  double core_seconds = 0;
};

/// sigma* of the unbounded medium in the continuum, and how it was found.
struct Study {
  Description description;  ///< Of the smallest box and the coarsest lattice, with the `target`.
  JobState state = JobState::finished;
  bool target_met = false;
  Tensor sigma;        ///< NaN until a level has finished.
  Tensor error;        ///< Of 95 % intervals; NaN until the levels are enough to tell.
  ErrorBudget errors;  ///< The box's part is 0 for a map, which is the medium itself.
  std::vector<StudyLevel> levels;
  std::vector<LatticeLimit> lattices;  ///< By refinement.
  std::optional<SingleRun> single_run;
  std::vector<std::string> notes;  ///< What was assumed or widened, and why the target was not met.

  /// The largest error over the largest entry, which the target bounds.
  [[nodiscard]] double relative_error() const;
};

/// Whether `output` is a study's, finished or not.
[[nodiscard]] bool is_study(const Path& output);
/// The file that read_study() reads: the output, or what an unfinished study has saved beside it.
[[nodiscard]] Path study_file(const Path& output);
/// @throws InputError if there is no such study, or it is damaged.
[[nodiscard]] Study read_study(const Path& output);

/// The lines that `grainspec show` prints.
[[nodiscard]] std::string to_text(const Study& study);

}  // namespace grainspec
