// What a cluster does to a run: a slow node, a thousand journals, and a signal during the last write.
#include <fcntl.h>
#include <sys/inotify.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <fstream>
#include <map>
#include <thread>

#include "grainspec/base/hdf5.hpp"
#include "grainspec/base/numbers.hpp"
#include "process.hpp"

namespace grainspec::benchmark {
namespace {

using namespace std::chrono_literals;

constexpr int stopped_status = 75;

Words resuming(Words command) {
  std::replace(command.begin(), command.end(), std::string("--overwrite"), std::string("--resume"));
  return command;
}

/// The process of the job's rank 0, which its lock names; 0 while there is none.
pid_t first_rank(const Path& output) {
  constexpr std::string_view key = "process=";
  std::ifstream lock(with_suffix(output, ".lock"));
  for (std::string line; std::getline(lock, line);)
    if (line.starts_with(key)) return static_cast<pid_t>(parse_integer(line.substr(key.size())).value_or(0));
  return 0;
}

/// Lets the job's rank 0 run for a third of the time, until the job ends.
void hold_back(Process& job, const Path& output) {
  while (job.is_running()) {
    const auto start = std::chrono::steady_clock::now();
    std::this_thread::sleep_for(20ms);
    const pid_t rank = first_rank(output);
    if (rank <= 0) continue;
    kill(rank, SIGSTOP);
    std::this_thread::sleep_for(2 * (std::chrono::steady_clock::now() - start));
    kill(rank, SIGCONT);
  }
  job.wait();
}

/// Realizations a second.
double speed_of(const Path& output) {
  const Attributes recorded = h5::read_attributes(h5::open_file(output));
  return static_cast<double>(std::get<Index>(recorded.at("solved"))) /
         std::get<double>(recorded.at("solve_seconds"));
}

void compare_with_a_slow_rank(const Settings& settings) {
  const Path fast = settings.scratch / "fast.h5", slow = settings.scratch / "slow.h5";
  const Path both = settings.scratch / "both.h5";
  const auto command = [&](int count, const Path& output) {
    return grainspec_command(
        settings, "run", "--method lanczos --group-size 1 --realizations " + std::to_string(count), output);
  };
  Process(settings, 0, command(settings.pick(20, 1), fast)).wait();
  const int share = settings.pick(1 + static_cast<int>(3 * speed_of(fast)), 1);  // Each run then takes 9 s.
  Process free(settings, 0, command(3 * share, fast)), held(settings, 0, command(share, slow));
  hold_back(held, slow);
  free.wait();
  Process together(settings, 2, command(4 * share, both));
  hold_back(together, both);
  report("2 ranks, one at a third of its speed, 16^3",
         100 * speed_of(both) / (speed_of(fast) + speed_of(slow)), "%", {Target::at_least, 90},
         rounded(speed_of(both)) + " a second, and " + rounded(speed_of(fast)) + " + " +
             rounded(speed_of(slow)) + " side by side");
}

/// Deals the first `most` records of a run's one journal to many, in turn. Returns how many there were.
Index spread_records(const Path& checkpoint, int journals, Index most) {
  constexpr Index header_bytes = 32;
  const Path whole = checkpoint / "journal-0-0";
  const File file(whole, O_RDONLY);
  remove(whole);
  Index records = 0;
  std::array<Index, 2> index_and_words{};
  for (Index offset = 0;
       records < most && file.read_at(offset, std::as_writable_bytes(std::span(index_and_words)));
       ++records) {
    std::vector<std::byte> record(header_bytes + sizeof(double) * index_and_words[1]);
    if (!file.read_at(offset, record)) break;
    File(checkpoint / ("journal-0-" + std::to_string(records % journals)), O_WRONLY | O_CREAT | O_APPEND)
        .write(record);
    offset += std::ssize(record);
  }
  return records;
}

/// How often each journal is opened during `work`.
std::map<std::string, int> journal_openings(const Path& checkpoint, const std::function<void()>& work) {
  const int watcher = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
  // With the closings between them, two openings are not reported as one.
  if (inotify_add_watch(watcher, checkpoint.c_str(), IN_OPEN | IN_CLOSE) < 0)
    throw Failure("cannot watch " + checkpoint.string());
  work();
  std::map<std::string, int> openings;
  std::vector<char> events(1 << 22);
  const ssize_t length = read(watcher, events.data(), events.size());
  close(watcher);
  inotify_event event{};
  for (ssize_t at = 0; at < length; at += static_cast<ssize_t>(sizeof event + event.len)) {
    std::memcpy(&event, &events[at], sizeof event);
    if ((event.mask & IN_Q_OVERFLOW) != 0) throw Failure("there were too many openings to count");
    const std::string name = event.len > 0 ? &events[at + sizeof event] : "";
    if ((event.mask & IN_OPEN) != 0 && name.starts_with("journal-")) ++openings[name];
  }
  return openings;
}

void many_journals(const Settings& settings) {
  const int journals = settings.pick(1024, 4);
  const Path output = settings.scratch / "journals.h5", checkpoint = with_suffix(output, ".checkpoint");
  const std::string tiny = "--dim 2 --grains 3 --grain-size 2 --method lanczos --bins 4 --realizations ";
  Process(
      settings, 0,
      grainspec_command(settings, "run", tiny + "10000000 --time-limit " + settings.pick("3", "0.5"), output))
      .wait(stopped_status);
  const Index records = spread_records(checkpoint, journals, Index{20} * journals);
  Words command = resuming(grainspec_command(settings, "run", tiny + std::to_string(records + 1), output));
  command.insert(command.begin(), {"sh", "-c", "ulimit -n 256 && exec \"$@\"", "sh"});
  double seconds = 0;
  const auto openings =
      journal_openings(checkpoint, [&] { seconds = process_seconds(settings, 0, command); });
  int most = 0, all = 0;
  for (const auto& entry : openings) {
    most = std::max(most, entry.second);
    all += entry.second;
  }
  report("openings of any of " + std::to_string(openings.size() - 1) + " journals, on resuming", most, "",
         {Target::at_most, 2},
         std::to_string(all) + " in all, for " + std::to_string(records) + " records in " + rounded(seconds) +
             " s");
}

/// The bytes of fields that the unfinished result holds; nothing before and after the copy.
std::optional<Index> bytes_copied(const Path& output) {
  Index bytes = 0;
  std::ifstream bookmark(with_suffix(output, ".checkpoint") / "pending-bookmark", std::ios::binary);
  return bookmark.read(reinterpret_cast<char*>(&bytes), sizeof bytes) ? std::optional(bytes) : std::nullopt;
}

void signal_at_the_end(const Settings& settings) {
  const Index side = settings.pick(256, 16);
  const Path output = settings.scratch / "fields.h5";
  // The weak contrast only shortens the solve.
  const Words command =
      grainspec_command(settings, "run",
                        "--sigma1 1.01 --sigma2 1 --tolerance 1e-4 --bins 0 --fields 1 --grain-size " +
                            std::to_string(side / 4),
                        output);
  Process job(settings, 2, command);
  while (job.is_running() && bytes_copied(output).value_or(0) == 0) std::this_thread::sleep_for(1ms);
  if (const pid_t rank = first_rank(output); rank > 0) kill(rank, SIGUSR1);
  const double answer = seconds_of([&job] { job.wait(stopped_status); });

  std::string detail = "the job finished instead";
  if (const std::optional<Index> stopped_at = bytes_copied(output)) {
    Index least = *stopped_at;
    Process again(settings, 2, resuming(command));
    for (; again.is_running(); std::this_thread::sleep_for(1ms))
      least = std::min(least, bytes_copied(output).value_or(least));
    again.wait();
    detail = "stopped at " + format_bytes(static_cast<double>(*stopped_at)) + " and went on at " +
             format_bytes(static_cast<double>(least)) + " of " +
             format_bytes(static_cast<double>(file_size(output)));
  }
  report("answer to SIGUSR1 in the last write, " + std::to_string(side) + "^3", answer, "s",
         {Target::at_most, 5}, detail);
  remove(output);
}

}  // namespace

void load(const Settings& settings) { compare_with_a_slow_rank(settings); }

void ending(const Settings& settings) {
  many_journals(settings);
  signal_at_the_end(settings);
}

}  // namespace grainspec::benchmark
