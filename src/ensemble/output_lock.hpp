#pragma once

#include <optional>

#include "grainspec/base/error.hpp"
#include "grainspec/base/files.hpp"

namespace grainspec {

/// Keeps other jobs from an output, by flock(2) on OUTPUT.lock. The system releases it if the process dies.
class OutputLock {
 public:
  /// Waits a few seconds, which the ranks of a killed job may take to die.
  /// @throws InputError if another job holds it still.
  OutputLock(const Path& output, const Notify& warn);
  OutputLock(const OutputLock&) = delete;
  OutputLock& operator=(const OutputLock&) = delete;
  ~OutputLock();

  [[nodiscard]] static bool is_held(const Path& output);

 private:
  Path path_;
  std::optional<File> file_;
};

}  // namespace grainspec
