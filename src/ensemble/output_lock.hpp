#pragma once

#include <atomic>
#include <future>
#include <optional>
#include <thread>

#include "grainspec/base/error.hpp"
#include "grainspec/base/files.hpp"

namespace grainspec {

/// Keeps other jobs from an output, also where locks hold within a node only. OUTPUT.lock is created
/// exclusively and names its owner, and a thread refreshes its time. See docs/cluster.md.
class OutputLock {
 public:
  /// Takes over from an owner that is dead. If that cannot be looked up, it waits for a sign of life, and
  /// tells `notify` once that takes long.
  /// @throws InputError if another job holds it.
  OutputLock(const Path& output, const Notify& notify);
  OutputLock(const OutputLock&) = delete;
  OutputLock& operator=(const OutputLock&) = delete;
  ~OutputLock();

  /// @throws Failure if this process stood still for so long that another job has taken over.
  void require_held() const;

  /// As far as can be told without waiting.
  [[nodiscard]] static bool is_held(const Path& output);

 private:
  void refresh_until(const std::future<void>& released);

  Path output_;
  Path path_;
  File file_;
  std::atomic<bool> is_lost_ = false;
  std::promise<void> release_;
  std::thread refresher_;
};

}  // namespace grainspec
