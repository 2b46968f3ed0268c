#pragma once

#include "grainspec/job/job.hpp"

namespace grainspec::cli {

/// Shows progress on standard error: a bar on a terminal, and ever rarer plain lines in a log.
class ProgressDisplay {
 public:
  void start(const Plan& plan);
  void update(const Progress& progress);
  /// Wipes the bar, before anything else is printed.
  void clear();

 private:
  [[nodiscard]] std::string status_text(const Progress& progress) const;

  Plan plan_;
  int columns_ = 0;  ///< Of the terminal; 0 for a log.
  double next_seconds_ = 0;
  bool is_drawn_ = false;
};

/// What --dry-run prints.
[[nodiscard]] std::string plan_text(const Plan& plan);

}  // namespace grainspec::cli
