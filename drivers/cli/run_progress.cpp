#include "run_progress.hpp"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iostream>

#include "command.hpp"
#include "grainspec/base/numbers.hpp"

namespace grainspec::cli {
namespace {

constexpr double redraw_seconds = 0.2;
constexpr double first_line_seconds = 10;
constexpr double longest_silence_seconds = 600;

int columns_of(int descriptor) {
  winsize size{};
  if (ioctl(descriptor, TIOCGWINSZ, &size) != 0) return 0;
  return size.ws_col > 0 ? size.ws_col : 80;
}

/// Under mpirun a rank's standard error is a pipe, so what counts is where mpirun's own goes.
int terminal_columns() {
  const char* kind = std::getenv("TERM");
  if (kind != nullptr && std::string_view(kind) == "dumb") return 0;
  if (isatty(STDERR_FILENO) != 0) return columns_of(STDERR_FILENO);
  Path parent = "/proc/" + std::to_string(getppid());
  std::string own, name, state, grandparent;
  std::ifstream(parent / "stat") >> own >> name >> state >> grandparent;
  if (name == "(hydra_pmi_proxy)") parent = "/proc/" + grandparent;  // MPICH's launcher is one further up.
  std::ifstream(parent / "comm") >> name;
  if (!name.starts_with("mpirun") && !name.starts_with("mpiexec") && name != "orterun" && name != "prterun")
    return 0;
  std::error_code unreadable;
  const std::string device = read_symlink(parent / "fd/2", unreadable).string();
  if (!device.starts_with("/dev/pts/") && !device.starts_with("/dev/tty")) return 0;
  try {
    return columns_of(File(device, O_WRONLY | O_NOCTTY | O_NONBLOCK).descriptor());
  } catch (const Failure&) {
    return 0;
  }
}

/// Open MPI 5 passes on whole lines only, so this ends with a newline, from one row up.
void overwrite_line(const std::string& text) { std::cerr << "\r" + text + "\033[K\033[A\n"; }

std::string counted(Index count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

std::string groups_text(const Plan& plan) {
  const int idle = plan.ranks - plan.groups * plan.group_size;
  return counted(plan.groups, "group") + " of " + counted(plan.group_size, "rank") +
         (idle > 0 ? ", leaving " + counted(idle, "rank") + " idle" : "");
}

}  // namespace

void ProgressDisplay::start(const Plan& plan) {
  plan_ = plan;
  columns_ = terminal_columns();
  next_seconds_ = columns_ > 0 ? 0 : first_line_seconds;
  const std::string earlier = "found " + counted(plan.finished, "finished realization") + "; ";
  if (plan.to_solve == 0) return tell(earlier + "none is left to solve");
  tell((plan.finished > 0 ? earlier : "") + "solving " + counted(plan.to_solve, "realization") + " of " +
       size_text(plan.lattice) + " sites by " + name_of(plan.solver.method) + " on " + groups_text(plan));
}

void ProgressDisplay::update(const Progress& progress) {
  if (progress.seconds < next_seconds_) return;
  const std::string text = status_text(progress);
  if (columns_ == 0) {
    next_seconds_ = progress.seconds + std::min(progress.seconds, longest_silence_seconds);
    return tell(text);
  }
  next_seconds_ = progress.seconds + redraw_seconds;
  constexpr int bar_width = 20;
  const double share = static_cast<double>(plan_.finished + progress.solved) /
                       static_cast<double>(plan_.finished + plan_.to_solve);
  std::string bar(static_cast<std::size_t>(share * bar_width), '#');
  bar.resize(bar_width, '-');
  overwrite_line(("[" + bar + "] " + text).substr(0, columns_ - 1));
  is_drawn_ = true;
}

void ProgressDisplay::clear() {
  if (is_drawn_) overwrite_line("");
  is_drawn_ = false;
}

std::string ProgressDisplay::status_text(const Progress& progress) const {
  std::string text = std::to_string(plan_.finished + progress.solved) + " of " +
                     std::to_string(plan_.finished + plan_.to_solve);
  if (progress.solved == 0) {
    if (progress.steps > 0)
      text +=
          ", step " + std::to_string(progress.steps) + ", error bound " + format_number(progress.bound, 2);
    return text + ", after " + format_duration(progress.seconds);
  }
  const double rate = static_cast<double>(progress.solved) / progress.seconds;
  text += ", " + (rate >= 100 ? std::to_string(std::lround(rate)) + " a second"
                  : rate >= 1 ? format_number(rate, 3) + " a second"
                              : "one in " + format_duration(1 / rate));
  return text + ", " + format_duration(static_cast<double>(plan_.to_solve - progress.solved) / rate) +
         " left";
}

std::string plan_text(const Plan& plan) {
  std::string method = name_of(plan.solver.method);
  if (plan.solver.method != Method::exact)
    method += ", " + std::to_string(plan.solver.steps.value_or(0)) + " to " +
              std::to_string(plan.solver.max_steps) + " steps";
  return "Lattice        " + size_text(plan.lattice) + " sites\n" +                                    //
         "Realizations   " + std::to_string(plan.to_solve) + " to solve" +                             //
         (plan.finished > 0 ? ", " + std::to_string(plan.finished) + " finished" : "") + "\n" +        //
         "Method         " + method + "\n" +                                                           //
         "Groups         " + groups_text(plan) + "\n" +                                                //
         "Memory         " + format_bytes(plan.rank_bytes) + " a rank, beside the program itself\n" +  //
         "File size      about " + format_bytes(plan.file_bytes) + "\n" +                              //
         "Checkpoint     about " + format_bytes(plan.checkpoint_bytes) + " more while the job runs" +
         (plan.save_bytes > 0 ? ", and " + format_bytes(plan.save_bytes) + " for saved recurrences\n" : "\n");
}

}  // namespace grainspec::cli
