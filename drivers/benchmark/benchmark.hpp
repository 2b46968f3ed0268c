#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "grainspec/base/files.hpp"
#include "grainspec/medium/source.hpp"
#include "grainspec/transport/solver.hpp"

namespace grainspec::benchmark {

struct Settings {
  bool quick = false;  ///< Tiny sizes, which only show that the benchmark runs.
  FftPlan fft_plan = FftPlan::estimate;
  std::vector<Path> fans;  ///< Builds of it.
  std::string launcher = "mpirun";
  Path self;     ///< This program.
  Path program;  ///< grainspec, beside it.
  Path scratch;
  /// As it was before MPI started here: Open MPI refuses to start within itself.
  std::vector<std::string> environment;

  template <class T>
  [[nodiscard]] T pick(T full, T tiny) const {
    return quick ? tiny : full;
  }
};

struct Target {
  enum Kind { none, at_least, at_most } kind = none;
  double value = 0;
};

/// Prints one row: what was measured, its value and unit, how it stands to its target, and the raw figures.
void report(const std::string& work, double value, const std::string& unit, Target target,
            const std::string& detail);

/// Three significant digits.
[[nodiscard]] std::string rounded(double value);

[[nodiscard]] double seconds_of(const std::function<void()>& work);

/// The least time that each piece of work returns, over `rounds` rounds in which they take turns.
[[nodiscard]] std::vector<double> best_of(int rounds, const std::vector<std::function<double()>>& timed);

/// The mean of so many steps, after one more, of a solver that has begun.
[[nodiscard]] double step_seconds(Solver& solver, int steps);

[[nodiscard]] MediumOptions checkerboard(int dim, Index grains, Index grain_size);
[[nodiscard]] MediumOptions voronoi(int dim, Index grains, Index side);

// The sections.

void against_dense(const Settings& settings);
void against_fft(const Settings& settings);
void kinds_of_step(const Settings& settings);
void all_measures(const Settings& settings);
void inputs(const Settings& settings);
void ranks(const Settings& settings);
void memory(const Settings& settings);
void checkpoints(const Settings& settings);
void load(const Settings& settings);
void ending(const Settings& settings);
void studies(const Settings& settings);
void exchanges(const Settings& settings);
void phases(const Settings& settings);
void against_fans(const Settings& settings);

/// What `exchanges` runs on each rank of a group.
void exchange_worker(Index side, Index planes);
/// The last row of `inputs`, where the Python module is built.
void from_python(const Settings& settings);
/// What `inputs` runs in a process of its own, whose memory can be told.
void read_worker(const Path& map);

}  // namespace grainspec::benchmark
