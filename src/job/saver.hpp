#pragma once

#include "ensemble/journal.hpp"
#include "ensemble/saved_recurrence.hpp"
#include "grainspec/job/job.hpp"

namespace grainspec {

[[nodiscard]] inline double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Puts one rank's work on the disk as often as `checkpoint-every` and a budget of time allow.
class Saver {
 public:
  /// @param journal Nothing but on the leader of a group that has work.
  Saver(double interval, const std::optional<Path>& journal);

  void append(const Record& record);
  void flush();
  void sync();
  void sync_if_due();

  void begin_realization() { last_save_ = now(); }
  [[nodiscard]] bool save_is_due(const Solver& solver);
  /// Collective over the group.
  void save(SavedRecurrence& saves, const Solver& solver);

  /// What all this has cost.
  [[nodiscard]] double seconds() const { return spent_; }

 private:
  [[nodiscard]] double now() const { return seconds_since(began_); }

  double interval_;
  std::optional<JournalWriter> journal_;
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  double last_flush_ = -HUGE_VAL;
  double last_sync_ = 0;
  double last_save_ = 0;
  std::optional<double> save_seconds_;
  double spent_ = 0;
};

}  // namespace grainspec
