#pragma once

#include "grainspec/job/job.hpp"
#include "grainspec/options/table.hpp"
#include "grainspec/study/study.hpp"

namespace grainspec {

/// The options of `grainspec converge`.
struct StudyOptions {
  /// Its medium is the smallest box and the coarsest lattice. The study chooses the number of realizations,
  /// keeps no atoms, histograms or fields, and does not read the solver's tolerance here.
  JobOptions job;
  double target = 1e-2;  ///< The half-width of a 95 % interval, relative to the largest entry.
  /// Of each solve. By default target / 1000, or up to target / 150 where single precision needs that.
  std::optional<double> tolerance{};
  /// Large lattices are solved in single precision where it meets the tolerance, whatever the solver's says.
  bool may_take_single = true;
};

/// job_option_groups(), and `target`.
[[nodiscard]] std::vector<OptionGroup> study_option_groups();
/// As read_job_options().
[[nodiscard]] StudyOptions read_study_options(const GivenOptions& given);

struct StudyPlan {
  std::vector<StudyLevel> levels;  ///< Those that every study begins with. They have no means yet.
  Plan largest;                    ///< Of the one with the most sites.
  double most_sites = 0;           ///< Roughly, of a lattice that fits in the ranks' memory.
};

/// Any of these may be empty.
struct StudyHooks {
  JobHooks job;  ///< For each ensemble that the study runs.
  /// Called on rank 0 before each batch of realizations, with all that is known so far.
  std::function<void(const Study&)> progress{};
};

/// Collective. How run_study() would begin, with the same refusals. It writes nothing, and needs no output.
[[nodiscard]] StudyPlan plan_study(const StudyOptions& options, MPI_Comm comm, const Notify& notify = {});

/// Collective. Runs ensembles until sigma* of the unbounded medium in the continuum is known to the target,
/// and writes the output, for read_study(). JobOutcome::missed_tolerance says that the target is out of
/// reach. IfExists::resume goes on with a study that has stopped or finished, also to another target.
/// @throws As run_job().
JobOutcome run_study(const StudyOptions& options, MPI_Comm comm, const StudyHooks& hooks = {});

}  // namespace grainspec
