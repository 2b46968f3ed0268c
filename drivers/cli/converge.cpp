#include "grainspec/study/converge.hpp"

#include <cmath>
#include <iostream>

#include "grainspec/base/mpi.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/petsc_session.hpp"
#include "parallel_command.hpp"
#include "run_options.hpp"
#include "run_progress.hpp"

namespace grainspec::cli {
namespace {

using Clock = std::chrono::steady_clock;

Syntax syntax() {
  Syntax syntax = run_syntax();
  syntax.usage =
      "grainspec converge [options] --target T --output F.h5\n\n"
      "Finds sigma* of the unbounded medium in the continuum, with a 95 % interval. It takes the options of\n"
      "run. The medium's give the smallest box and the coarsest lattice; of a map, only the lattice is "
      "refined.\nIt chooses the realizations itself, stores no measures or fields, and solves to about a "
      "thousandth of the\ntarget unless --tolerance is given. The status is 3 if the target is out of reach.";
  syntax.groups.insert(syntax.groups.begin(), study_option_groups().front());
  syntax.examples =
      "  mpirun grainspec converge --voronoi 8 --size 8 --sigma1 20 --sigma2 1 --scheme rotated --output "
      "limit.h5\n"
      "  grainspec converge --dim 2 --grains 3 --grain-size 4 --target 1e-3 --resume --output plane.h5\n"
      "  grainspec converge --input map.ang --sigma1 20 --sigma2 1 --output map.h5\n";
  return syntax;
}

std::string study_plan_text(const StudyPlan& plan) {
  std::string text;
  for (const StudyLevel& level : plan.levels)
    text += (text.empty() ? "First levels   " : "               ") + std::to_string(level.realizations) +
            " of " + size_text(level.lattice) + " sites" +
            (level.grains > 0 ? ", with " + std::to_string(level.grains) + " grains\n" : "\n");
  return text + "Later levels   follow from what those find, and may have up to " +
         format_number(plan.most_sites, 2) + " sites in this memory\n\nThe largest of the first levels:\n" +
         plan_text(plan.largest);
}

/// A line on the study at ever longer intervals, and run's display within an ensemble that lasts.
class StudyProgress {
 public:
  void of_study(const Study& study) {
    display_.clear();
    const double seconds = std::chrono::duration<double>(Clock::now() - start_).count();
    if (seconds < next_seconds_) return;
    next_seconds_ = seconds + std::clamp(seconds / 4, 2.0, 600.0);
    const std::string levels = std::to_string(study.levels.size()) + " levels";
    if (std::isnan(study.relative_error())) return tell("solving the first levels");
    tell("after " + levels + ", sigma*_xx is " + format_number(study.sigma(0, 0), 6) + ", and the error " +
         format_number(study.relative_error(), 2) + " of the largest entry");
  }

  void planned(const Plan& plan) { waiting_ = plan; }

  void of_ensemble(const Progress& progress) {
    constexpr double brief_seconds = 2;
    if (progress.seconds < brief_seconds) return;
    if (waiting_) display_.start(*waiting_);
    waiting_.reset();
    display_.update(progress);
  }

  void clear() { display_.clear(); }

 private:
  ProgressDisplay display_;
  std::optional<Plan> waiting_;
  Clock::time_point start_ = Clock::now();
  double next_seconds_ = 0;
};

int solve(const StudyOptions& study, bool quiet, MPI_Comm comm) {
  StudyProgress progress;
  StudyHooks hooks;
  hooks.job.notify = [&progress](const std::string& message) {
    progress.clear();
    tell(message);
  };
  hooks.job.stop_requested = stop_was_signalled;
  if (!quiet) {
    hooks.progress = [&progress](const Study& so_far) { progress.of_study(so_far); };
    hooks.job.planned = [&progress](const Plan& plan) { progress.planned(plan); };
    hooks.job.progress = [&progress](const Progress& within) { progress.of_ensemble(within); };
  }
  const JobOutcome outcome = run_study(study, comm, hooks);
  progress.clear();
  collectively(comm, [&] {
    if (rank_of(comm) != 0) return;
    if (outcome == JobOutcome::stopped)
      return tell("stopped early with the work saved; run the same command with --resume to go on");
    std::cout << with_flags(to_text(read_study(study.job.output)));
    if (outcome == JobOutcome::missed_tolerance) tell("the target was not met; the summary says why");
  });
  return status_of(outcome);
}

int converge_on(MPI_Comm comm, const Arguments& arguments, Clock::time_point start) {
  Arguments petsc_options;
  std::optional<Options> options;
  StudyOptions study;
  collectively(comm, [&] {
    Arguments ours = arguments;
    petsc_options = take_petsc_options(ours);
    options.emplace(syntax(), ours);
    study = read_study_options(*options);
    study.job = read_run_options(*options);
  });
  study.job.start = start;
  study.job.command = quoted_command("converge", arguments);
  if (options->has("dry-run")) {
    const StudyPlan plan = plan_study(study, comm, tell);
    if (rank_of(comm) == 0) std::cout << study_plan_text(plan);
    return status::done;
  }
  if (!petsc_options.empty()) start_petsc(comm, petsc_options);
  return solve(study, options->has("quiet"), comm);
}

}  // namespace

int converge_command(const Arguments& arguments) { return parallel_command(syntax, converge_on, arguments); }

}  // namespace grainspec::cli
