#include <csignal>
#include <iostream>
#include <new>

#include "command.hpp"
#include "grainspec/base/mpi.hpp"
#include "grainspec/base/version.hpp"
#include "launch.hpp"
#include "options.hpp"

namespace grainspec::cli {
namespace {

struct Command {
  std::string name;
  int (*action)(const Arguments&);
  std::string job;
};

std::vector<Command> commands() {
  return {
      {"run", run_command, "Solve an ensemble of polycrystals, or one medium from a file."},
      {"converge", converge_command,
       "sigma* of the unbounded medium in the continuum, with its whole error."},
      {"medium", medium_command, "Write the medium that run would solve."},
      {"show", show_command, "The parameters, progress, sigma* and rho* of a result file."},
      {"sweep", sweep_command, "sigma* for each material of a table, with no new solve."},
      {"bounds", bounds_command,
       "The region that holds sigma*, or the textures that a measured value allows."},
      {"merge", merge_command, "Join parts of one ensemble."},
      {"plot", plot_command, "Draw a result, a study, a medium or a sweep."},
  };
}

void print_overview() {
  std::cout << "grainspec: spectral measures and effective transport of polycrystals and composites\n\n"
               "Usage: grainspec COMMAND [options]\n"
               "       grainspec COMMAND --help\n"
               "       grainspec --version\n\nCommands:\n";
  for (const Command& command : commands())
    std::cout << "  " << command.name << std::string(9 - command.name.size(), ' ') << command.job << '\n';
  std::cout << "\nExamples:\n"
               "  mpirun grainspec run --dim 2 --grains 3 --grain-size 25 --realizations 200 --output a.h5\n"
               "  grainspec plot a.h5 --output a.png\n\n"
               "Exit status: 0 done; 1 failure; 2 bad input; 3 a tolerance or a target was missed;\n"
               "75 stopped early (run again with --resume).\n";
}

int dispatch(const Arguments& words) {
  const std::string name = words.empty() ? "" : words[0];
  if (const int rank = launcher_rank().value_or(0); rank != 0 && name != "run" && name != "converge") {
    tell_of_idle_task(rank, name);
    return status::done;
  }
  if (name == "--version") {
    std::cout << "grainspec " << version() << '\n';
    return status::done;
  }
  if (name == "--help" || name == "-h" || name == "help") {
    print_overview();
    return status::done;
  }
  std::vector<std::string> names;
  for (const Command& command : commands()) {
    if (command.name == name) return command.action({words.begin() + 1, words.end()});
    names.push_back(command.name);
  }
  if (words.empty()) throw InputError("no command was given; see grainspec --help");
  const std::string near = suggestion(name, names);
  throw InputError("unknown command '" + name + "'" + (near.empty() ? "; see grainspec --help" : near));
}

}  // namespace
}  // namespace grainspec::cli

int main(int count, char** words) {
  using namespace grainspec::cli;
  std::signal(SIGXFSZ, SIG_IGN);  // A file-size limit then fails the write, as a full disk does.
  try {
    const int result = dispatch({words + 1, words + count});
    if (std::cout.flush()) return result;
    tell("cannot write to standard output");
  } catch (const grainspec::InputError& error) {
    tell(error.what());
    return status::bad_input;
  } catch (const std::bad_alloc&) {
    tell("out of memory");
  } catch (const std::exception& error) {
    tell(error.what());
  }
  return status::failure;
}
