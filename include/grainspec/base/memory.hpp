#pragma once

#include <string>

namespace grainspec {

struct MemoryLimit {
  double bytes = 0;
  std::string source;  ///< "this machine", "the cgroup", "Slurm" or "the ulimit".
};

/// What one process may still allocate when `sharers` of them divide this machine and this cgroup.
[[nodiscard]] MemoryLimit memory_limit(int sharers = 1);

/// @throws InputError "`what` needs 82 GiB, but this machine allows 23 GiB", before anything is allocated.
void require_memory(double bytes, const std::string& what);

/// While it lives, require_memory() leaves as much for each of the other sharers, which do the same work.
class MemorySharing {
 public:
  explicit MemorySharing(int sharers);
  MemorySharing(const MemorySharing&) = delete;
  MemorySharing& operator=(const MemorySharing&) = delete;
  ~MemorySharing();

 private:
  int sharers_before_;
};

/// The largest resident size that this process has had, in bytes.
[[nodiscard]] double peak_memory();

}  // namespace grainspec
