// What converge saves over a single run of the same total error.
#include "grainspec/base/numbers.hpp"
#include "grainspec/study/study.hpp"
#include "process.hpp"

namespace grainspec::benchmark {

void studies(const Settings& settings) {
  const Path output = settings.scratch / "study.h5";
  const auto seconds_for = [&](int ranks, const std::string& options) {
    return process_seconds(settings, ranks, grainspec_command(settings, "converge", options, output));
  };
  const std::string plane_target = settings.pick("3e-3", "0.1");
  report("converge, 2D Voronoi to " + plane_target + ", 2 ranks",
         seconds_for(2, "--dim 2 --voronoi 9 --size 12 --target " + plane_target), "s", {Target::at_most, 60},
         "the paper's material");

  // The single run is foretold from the levels, at the speed of the fastest of them.
  const std::string target = settings.pick("1e-3", "0.1");
  const std::string medium =
      settings.pick("--voronoi 8 --size 8 --sigma1 20", "--dim 2 --voronoi 4 --size 4 --sigma1 2");
  const double seconds = seconds_for(0, medium + " --sigma2 1 --scheme rotated --target " + target);
  const SingleRun run = read_study(output).single_run.value_or(SingleRun{});
  report("a single run / converge to " + target + ", rotated", run.core_seconds / seconds, "x",
         {Target::at_least, 20},
         rounded(run.core_seconds) + " s for " + std::to_string(run.realizations) + " of " +
             format_number(run.sites, 3) + " sites, and " + rounded(seconds) + " s");
}

}  // namespace grainspec::benchmark
