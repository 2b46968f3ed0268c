#include "process.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <iostream>
#include <iterator>
#include <sstream>
#include <thread>
#include <utility>

#include "grainspec/base/numbers.hpp"

namespace grainspec::benchmark {
namespace {

/// Sets a worker's figures apart from what the launcher prints.
constexpr std::string_view marker = "figures:";

std::vector<char*> pointers(Words& words) {
  std::vector<char*> list(words.size() + 1);
  std::transform(words.begin(), words.end(), list.begin(), [](std::string& word) { return word.data(); });
  return list;
}

}  // namespace

Process::Process(const Settings& settings, int ranks, const Words& command) : name_(command.front()) {
  static int started = 0;
  log_ = settings.scratch / ("log-" + std::to_string(++started));
  Words words;
  if (ranks > 0) words = {settings.launcher, "-n", std::to_string(ranks)};
  words.insert(words.end(), command.begin(), command.end());
  // Open MPI 4 and 5 take these from the environment, where other launchers ignore them.
  Words environment = settings.environment;
  environment.insert(environment.end(), {"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1"});
  if (ranks > 2 || std::thread::hardware_concurrency() < 4)
    environment.insert(environment.end(), {"OMPI_MCA_rmaps_base_oversubscribe=1",
                                           "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe"});
  const std::vector<char*> arguments = pointers(words), variables = pointers(environment);
  const File log(log_, O_WRONLY | O_CREAT);
  id_ = fork();
  if (id_ < 0) throw Failure("cannot start " + name_);
  if (id_ > 0) return;
  dup2(log.descriptor(), STDOUT_FILENO);
  dup2(log.descriptor(), STDERR_FILENO);
  execvpe(arguments[0], arguments.data(), variables.data());
  perror(arguments[0]);
  _exit(EXIT_FAILURE);
}

Process::~Process() {
  if (id_ > 0 && kill(id_, SIGTERM) == 0) waitpid(id_, nullptr, 0);
}

bool Process::is_running() const {
  siginfo_t ended{};
  return id_ > 0 && waitid(P_PID, id_, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid == 0;
}

std::string Process::wait(int other_status) {
  constexpr std::size_t shown = 400;
  int status = 0;
  const bool succeeded = waitpid(std::exchange(id_, 0), &status, 0) > 0 && WIFEXITED(status) &&
                         (WEXITSTATUS(status) == 0 || WEXITSTATUS(status) == other_status);
  std::ifstream log(log_);
  std::string output(std::istreambuf_iterator<char>(log), {});
  if (!succeeded)
    throw Failure(name_ + " failed: " + output.substr(output.size() - std::min(output.size(), shown)));
  return output;
}

Words grainspec_command(const Settings& settings, const std::string& verb, const std::string& options,
                        const Path& output) {
  Words words{settings.program, verb, "--output", output, "--overwrite"};
  std::istringstream text(options);
  words.insert(words.end(), std::istream_iterator<std::string>(text), {});
  return words;
}

double process_seconds(const Settings& settings, int ranks, const Words& command) {
  return seconds_of([&] { Process(settings, ranks, command).wait(); });
}

void print_figures(const std::vector<double>& figures) {
  std::cout << marker;
  for (const double figure : figures) std::cout << ' ' << format_number(figure);
  std::cout << std::endl;
}

std::vector<double> worker_figures(const Settings& settings, int ranks, Words options) {
  options.insert(options.begin(), settings.self);
  const std::string output = Process(settings, ranks, options).wait();
  const std::size_t start = output.find(marker);
  if (start == std::string::npos) throw Failure("the worker printed no figures: " + output);
  std::istringstream line(output.substr(start + marker.size()));
  return {std::istream_iterator<double>(line), {}};
}

}  // namespace grainspec::benchmark
