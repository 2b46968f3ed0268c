#include "ensemble/lock_owner.hpp"

#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <sstream>

#include "grainspec/base/numbers.hpp"

namespace grainspec {
namespace {

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::string first_line(const std::string& path) {
  std::string line;
  std::ifstream file(path);
  std::getline(file, line);
  return line;
}

struct ProcessState {
  bool has_ended = false;
  std::string started;
};

/// Fields 3 and 22 of proc(5)'s stat. The name before them may hold blanks.
std::optional<ProcessState> state_of(Index process) {
  const std::string line = first_line("/proc/" + std::to_string(process) + "/stat");
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  std::string state, field;
  fields >> state;
  for (int number = 4; number <= 22; ++number) fields >> field;
  if (!fields) return std::nullopt;
  return ProcessState{state == "Z" || state == "X", field};
}

}  // namespace

LockOwner LockOwner::self() {
  LockOwner owner;
  std::array<char, 256> host{};
  owner.host = gethostname(host.data(), host.size() - 1) == 0 && host[0] != 0 ? host.data() : "unnamed";
  owner.process = getpid();
  std::error_code absent;
  if (const auto state = state_of(owner.process);
      state && std::filesystem::read_symlink("/proc/self", absent) == std::to_string(owner.process)) {
    owner.started = state->started;
    owner.process_table = first_line("/proc/sys/kernel/random/boot_id") + " " +
                          std::filesystem::read_symlink("/proc/self/ns/pid", absent).string();
  }
  owner.job = variable("SLURM_JOB_ID");
  if (const std::string cluster = variable("SLURM_CLUSTER_NAME"); !owner.job.empty() && !cluster.empty())
    owner.job += " of " + cluster;
  owner.restarts = parse_integer(variable("SLURM_RESTART_COUNT")).value_or(0);
  return owner;
}

LockOwner LockOwner::parse(const std::string& text) {
  std::map<std::string, std::string> values;
  std::istringstream lines(text);
  for (std::string key, value; std::getline(lines, key, '=') && std::getline(lines, value);)
    values[key] = value;
  if (!values.contains("restarts")) return {};
  return {values["host"],    values["process-table"], parse_integer(values["process"]).value_or(0),
          values["started"], values["job"],           parse_integer(values["restarts"]).value_or(0)};
}

std::string LockOwner::text() const {
  return "host=" + host + "\nprocess-table=" + process_table + "\nprocess=" + std::to_string(process) +
         "\nstarted=" + started + "\njob=" + job + "\nrestarts=" + std::to_string(restarts) + "\n";
}

std::string LockOwner::in_words() const {
  return "process " + std::to_string(process) + " on " + host + (job.empty() ? "" : ", Slurm job " + job);
}

bool LockOwner::is_in_sight() const {
  const LockOwner own = self();
  return process > 0 && host == own.host && !process_table.empty() && process_table == own.process_table;
}

bool LockOwner::is_alive() const {
  if (const auto state = state_of(process)) return !state->has_ended && state->started == started;
  return kill(static_cast<pid_t>(process), 0) != 0 && errno == EPERM;  // A site may hide others' processes.
}

bool LockOwner::is_earlier_self() const {
  const LockOwner own = self();
  return !job.empty() && job == own.job && restarts < own.restarts;
}

bool LockOwner::is_near() const {
  const LockOwner own = self();
  return host == own.host || (!job.empty() && job == own.job);
}

}  // namespace grainspec
