// Whole runs of grainspec: ranks, memory and checkpoints.
#include "grainspec/base/hdf5.hpp"
#include "grainspec/base/numbers.hpp"
#include "process.hpp"

namespace grainspec::benchmark {
namespace {

/// What a run records of itself.
struct Cost {
  double seconds;
  double checkpoint_seconds;
  double peak_bytes;
};

Cost cost_of_run(const Settings& settings, const std::string& options) {
  const Path output = settings.scratch / "run.h5";
  const double seconds = process_seconds(settings, 0, grainspec_command(settings, "run", options, output));
  const Attributes recorded = h5::read_attributes(h5::open_file(output));
  return {seconds, std::get<double>(recorded.at("checkpoint_seconds")),
          std::get<double>(recorded.at("peak_memory_sum"))};
}

std::string cube(Index side) {
  return "--method lanczos --grains 4 --grain-size " + std::to_string(side / 4);
}

/// Two cores are not independent, so two ranks are measured against two runs side by side.
void compare_with_two_runs(const Settings& settings, const std::string& work, const std::string& options,
                           int each, int group_size, double target) {
  const auto command = [&](int first, int count, int group) {
    return grainspec_command(settings, "run",
                             options + " --first " + std::to_string(first) + " --realizations " +
                                 std::to_string(count) + " --group-size " + std::to_string(group),
                             settings.scratch / ("from-" + std::to_string(first) + ".h5"));
  };
  const auto side_by_side = [&] {
    Process one(settings, 0, command(0, each, 1)), other(settings, 0, command(each, each, 1));
    one.wait();
    other.wait();
  };
  const std::vector<double> best = best_of(
      settings.pick(5, 1), {[&] { return seconds_of(side_by_side); },
                            [&] { return process_seconds(settings, 2, command(0, 2 * each, group_size)); }});
  report(work, 100 * best[0] / best[1], "%", {Target::at_least, target},
         rounded(best[1]) + " s, and " + rounded(best[0]) + " s side by side");
}

}  // namespace

void ranks(const Settings& settings) {
  const Index side = settings.pick(256, 16);
  compare_with_two_runs(settings, "throughput of 2 ranks, 16^3", cube(16), settings.pick(1000, 1), 1, 95);
  compare_with_two_runs(settings, "throughput of a group of 2, " + std::to_string(side) + "^3",
                        cube(side) + " --bins 0", 1, 2, 85);
}

void memory(const Settings& settings) {
  const Index side = settings.pick(256, 16);
  const Cost large = cost_of_run(settings, cube(side) + " --bins 0");
  report("peak memory, " + std::to_string(side) + "^3",
         large.peak_bytes / static_cast<double>(side * side * side), "B/site", {Target::at_most, 72},
         format_bytes(large.peak_bytes));
  const Cost single = cost_of_run(settings, cube(side) + " --bins 0 --precision single");
  report("peak memory, " + std::to_string(side) + "^3, single",
         single.peak_bytes / static_cast<double>(side * side * side), "B/site", {Target::at_most, 33},
         format_bytes(single.peak_bytes));

  const Index rows = settings.pick(4096, 64);
  const Cost exact =
      cost_of_run(settings, "--method exact --grains 4 --grain-size " + std::to_string(settings.pick(4, 1)));
  report("peak memory, exact, " + std::to_string(rows) + " rows",
         exact.peak_bytes / static_cast<double>(rows * rows), "B/n^2", {Target::at_most, 32},
         format_bytes(exact.peak_bytes));

  const int few = settings.pick(10'000, 10), many = 10 * few;
  const std::string tiny = "--dim 2 --grains 3 --grain-size 2 --realizations ";
  Cost shorter{}, longer{};
  const std::vector<double> best =
      best_of(settings.pick(3, 1),
              {[&] { return (shorter = cost_of_run(settings, tiny + std::to_string(few))).seconds; },
               [&] { return (longer = cost_of_run(settings, tiny + std::to_string(many))).seconds; }});
  const std::string growth = ", " + std::to_string(many) + " / " + std::to_string(few) + " of 6x6";
  report("time a realization" + growth, best[1] / many / (best[0] / few), "x", {Target::at_most, 1.2},
         rounded(best[1]) + " and " + rounded(best[0]) + " s in all");
  report("peak memory" + growth, longer.peak_bytes / shorter.peak_bytes, "x", {Target::at_most, 1.2},
         format_bytes(longer.peak_bytes) + " and " + format_bytes(shorter.peak_bytes));
}

/// Both ask to save sixty times as often as by default. The long one takes enough steps to be allowed to.
void checkpoints(const Settings& settings) {
  const Index side = settings.pick(64, 16);
  for (const auto& [work, options] :
       {std::pair{std::string("an ensemble of 16^3"),
                  cube(16) + settings.pick(" --realizations 1000", " --realizations 2")},
        {"one long realization of " + std::to_string(side) + "^3",
         cube(side) + settings.pick(" --steps 5000", "")}}) {
    const Cost cost = cost_of_run(settings, options + " --checkpoint-every 1");
    report("checkpoints, " + work, 100 * cost.checkpoint_seconds / cost.seconds, "%", {Target::at_most, 2},
           rounded(cost.checkpoint_seconds) + " of " + rounded(cost.seconds) + " s");
  }
}

}  // namespace grainspec::benchmark
