#pragma once

#include <sys/types.h>

#include "benchmark.hpp"

namespace grainspec::benchmark {

using Words = std::vector<std::string>;

/// A child process. Its output goes to a file in the scratch folder.
class Process {
 public:
  /// @param ranks 0 to run without the launcher.
  Process(const Settings& settings, int ranks, const Words& command);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  /// Returns its output. @throws Failure, with the end of that, unless it succeeded or gave `other_status`.
  std::string wait(int other_status = 0);
  [[nodiscard]] bool is_running() const;

 private:
  Path log_;
  std::string name_;
  pid_t id_ = 0;
};

/// `grainspec VERB OPTIONS --output FILE --overwrite`, where `options` is cut at its blanks.
[[nodiscard]] Words grainspec_command(const Settings& settings, const std::string& verb,
                                      const std::string& options, const Path& output);

/// The wall time of one whole process.
[[nodiscard]] double process_seconds(const Settings& settings, int ranks, const Words& command);

/// Runs this program with a worker's options, and returns what the worker gave to print_figures().
[[nodiscard]] std::vector<double> worker_figures(const Settings& settings, int ranks, Words options);
void print_figures(const std::vector<double>& figures);

}  // namespace grainspec::benchmark
