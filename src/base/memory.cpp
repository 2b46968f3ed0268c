#include "grainspec/base/memory.hpp"

#include <sys/resource.h>

#include <cstdlib>
#include <fstream>
#include <limits>
#include <optional>
#include <utility>

#include "grainspec/base/error.hpp"
#include "grainspec/base/files.hpp"
#include "grainspec/base/numbers.hpp"

namespace grainspec {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

int current_sharers = 1;

/// The value of a "Key: 123 kB" line under /proc, in bytes.
double proc_value(const char* file, const std::string& key, double otherwise) {
  std::ifstream lines(file);
  double kibibytes = 0;
  for (std::string word; lines >> word;)
    if (word == key && lines >> kibibytes) return 1024 * kibibytes;
  return otherwise;
}

/// The tightest limit of this process's cgroup and its ancestors, version 1 or 2.
double cgroup_limit() {
  double limit = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == line.npos) continue;
    const std::string root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (Path group = line.substr(line.find(':', line.find(':') + 1) + 1);; group = group.parent_path()) {
      std::ifstream file(Path(root + group.string()) / (unified ? "memory.max" : "memory.limit_in_bytes"));
      if (double bytes = 0; file >> bytes) limit = std::min(limit, bytes);
      if (!group.has_relative_path()) break;
    }
  }
  return limit;
}

/// Nothing unless the variable holds a positive number. Slurm's 0 stands for the whole node.
std::optional<double> positive_variable(const char* name) {
  const char* text = std::getenv(name);
  const double value = text != nullptr ? parse_real(text).value_or(0) : 0;
  return value > 0 ? std::optional(value) : std::nullopt;
}

/// What Slurm grants each of the sharers of this node. A site may enforce it with no cgroup.
double slurm_limit(int sharers) {
  constexpr double mebibyte = 1 << 20;
  if (const auto per_node = positive_variable("SLURM_MEM_PER_NODE")) return *per_node * mebibyte / sharers;
  const double cpus = positive_variable("SLURM_CPUS_ON_NODE")
                          .value_or(sharers * positive_variable("SLURM_CPUS_PER_TASK").value_or(1));
  return positive_variable("SLURM_MEM_PER_CPU").value_or(unlimited) * mebibyte * cpus / sharers;
}

double room_under_ulimit(int resource, const std::string& used_key) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return unlimited;
  return static_cast<double>(limit.rlim_cur) - proc_value("/proc/self/status", used_key, 0);
}

}  // namespace

MemoryLimit memory_limit(int sharers) {
  const double resident = proc_value("/proc/self/status", "RssAnon:", 0);
  MemoryLimit tightest{proc_value("/proc/meminfo", "MemAvailable:", unlimited) / sharers, "this machine"};
  const auto consider = [&tightest](double bytes, const char* source) {
    if (bytes < tightest.bytes) tightest = {std::max(bytes, 0.0), source};
  };
  consider(cgroup_limit() / sharers - resident, "the cgroup");
  consider(slurm_limit(sharers) - resident, "Slurm");
  consider(room_under_ulimit(RLIMIT_AS, "VmSize:"), "the ulimit");
  consider(room_under_ulimit(RLIMIT_DATA, "VmData:"), "the ulimit");
  return tightest;
}

void require_memory(double bytes, const std::string& what) {
  constexpr double always_fits = 1 << 20;
  if (bytes <= always_fits) return;
  const MemoryLimit limit = memory_limit(current_sharers);
  if (bytes > limit.bytes)
    throw InputError(
        what + " needs " + format_bytes(bytes) + " of memory, but " + limit.source + " allows " +
        format_bytes(limit.bytes) +
        (current_sharers > 1 ? " for each of " + std::to_string(current_sharers) + " ranks" : ""));
}

MemorySharing::MemorySharing(int sharers) : sharers_before_(std::exchange(current_sharers, sharers)) {}

MemorySharing::~MemorySharing() { current_sharers = sharers_before_; }

double peak_memory() { return proc_value("/proc/self/status", "VmHWM:", 0); }

}  // namespace grainspec
