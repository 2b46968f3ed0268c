#include "run_options.hpp"

#include <algorithm>
#include <cctype>

#include "grainspec/base/text.hpp"

namespace grainspec::cli {
namespace {

const Option* find_option(const Syntax& syntax, const std::string& name) {
  for (const OptionGroup& group : syntax.groups)
    for (const Option& option : group.options)
      if (option.name == name) return &option;
  return nullptr;
}

bool is_petsc_option(const std::string& word) {
  return word.size() > 2 && word[0] == '-' && std::isalpha(static_cast<unsigned char>(word[1])) != 0;
}

void refuse_if_ours(const Syntax& syntax, const std::string& word) {
  std::string name = lower_case(word.substr(1, word.find('=') - 1));
  std::replace(name.begin(), name.end(), '_', '-');
  if (name == "help" || find_option(syntax, name) != nullptr)
    throw InputError("unknown option " + word + "; did you mean --" + name + "?");
  // PETSc's options are words joined by underscores.
  if (word != "-info" && word != "-citations" && word.find('_') == word.npos)
    throw InputError("unknown option " + word + "; grainspec's options start with two dashes, see --help");
}

}  // namespace

Syntax run_syntax() {
  std::vector<OptionGroup> groups = job_option_groups();
  std::vector<Option>& last = groups.back().options;
  last.insert(last.end(), {{"config", "FILE", "An INI file of name = value lines; the command line wins."},
                           {"dry-run", "", "Print the plan, and solve nothing."},
                           {"quiet", "", "Print no progress."}});
  return {
      .usage =
          "grainspec run [options] --output F.h5\n\n"
          "Solves an ensemble of random media, or one medium from a file, alone or under mpirun or srun.\n"
          "A complex number Z is 3.07, -5+0.5i or (51.07,45.16). Options with one dash, such as -log_view,\n"
          "go to PETSc. SIGUSR1, SIGTERM and SIGINT save the work and end with status 75.",
      .groups = groups,
      .examples =
          "  mpirun grainspec run --dim 2 --grains 3 --grain-size 25 --realizations 2000 --output plane.h5\n"
          "  grainspec run --input map.ang --sigma1 20 --sigma2 1 --scheme rotated --fields 1 --output "
          "map.h5\n"
          "  grainspec run --input rock.ctf --conductivity forsterite=3.25:1.66:2.59 --conductivity "
          "other=2.1 --output rock.h5\n"
          "  srun grainspec run --voronoi 100000 --size 512 --bins 0 --time-limit 3400 --resume --output "
          "big.h5\n"};
}

Arguments take_petsc_options(Arguments& arguments) {
  const Syntax syntax = run_syntax();
  Arguments ours;
  Arguments theirs;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const std::string& word = arguments[i];
    const bool has_next = i + 1 < arguments.size();
    if (is_petsc_option(word)) {
      refuse_if_ours(syntax, word);
      theirs.push_back(word);
      if (has_next && !arguments[i + 1].starts_with("--") && !is_petsc_option(arguments[i + 1]))
        theirs.push_back(arguments[++i]);
    } else {
      ours.push_back(word);
      const Option* option = word.starts_with("--") ? find_option(syntax, word.substr(2)) : nullptr;
      if (has_next && option != nullptr && !option->value.empty()) ours.push_back(arguments[++i]);
    }
  }
  arguments = std::move(ours);
  return theirs;
}

JobOptions read_run_options(const Options& options) {
  JobOptions job = read_job_options(options);
  if (options.has("output") || !options.has("dry-run")) job.output = options.required("output");
  if (const auto config = options.text("config")) require_distinct(job.output, *config);
  return job;
}

}  // namespace grainspec::cli
