#include "run_options.hpp"

#include <algorithm>
#include <cctype>
#include <sstream>

#include "grainspec/base/numbers.hpp"
#include "material_options.hpp"
#include "medium_options.hpp"

namespace grainspec::cli {
namespace {

constexpr Index largest_int = std::numeric_limits<int>::max();

/// The value of an option whose choices are the first `count` values of an enumeration.
template <class Enum>
Enum choice(const Options& options, const std::string& name, int count, Enum otherwise) {
  std::vector<std::string> names(count);
  for (int i = 0; i < count; ++i) names[i] = name_of(static_cast<Enum>(i));
  return static_cast<Enum>(options.choice(name, names).value_or(static_cast<int>(otherwise)));
}

std::optional<int> small_integer(const Options& options, const std::string& name, Index lowest) {
  const auto value = options.integer(name, lowest, largest_int);
  return value ? std::optional(static_cast<int>(*value)) : std::nullopt;
}

std::string lower_case(std::string text) {
  for (char& letter : text) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

std::vector<MeasureKind> read_measures(const Options& options) {
  std::string list = lower_case(options.text("measures").value_or("mu"));
  std::replace(list.begin(), list.end(), ',', ' ');
  std::istringstream words(list);
  std::vector<MeasureKind> kinds;
  const std::string expected = "expected a list from mu,alpha,kappa,eta, or all";
  for (std::string word; words >> word;) {
    const std::size_t before = kinds.size();
    for (const MeasureKind kind : all_measure_kinds)
      if (word == "all" || word == name_of(kind)) kinds.push_back(kind);
    if (kinds.size() == before) options.refuse("measures", expected);
  }
  if (kinds.empty()) options.refuse("measures", expected);
  return kinds;
}

SolverOptions read_solver_options(const Options& options) {
  SolverOptions solver;
  solver.method = choice(options, "method", 3, solver.method);
  solver.discretisation.scheme = choice(options, "scheme", 2, solver.discretisation.scheme);
  solver.discretisation.boundary = choice(options, "boundary", 2, solver.discretisation.boundary);
  solver.fft_plan = choice(options, "fft-plan", 2, solver.fft_plan);
  solver.measures = read_measures(options);
  solver.tolerance = options.real("tolerance").value_or(solver.tolerance);
  solver.bins = small_integer(options, "bins", 0).value_or(solver.bins);
  solver.steps = small_integer(options, "steps", 1);
  solver.max_steps = small_integer(options, "max-steps", 1).value_or(solver.max_steps);
  return solver;
}

std::optional<Index> read_keep_atoms(const Options& options) {
  const std::string text = lower_case(options.text("keep-atoms").value_or("all"));
  if (text == "all") return std::nullopt;
  const auto count = parse_integer(text);
  if (!count || *count < 0) options.refuse("keep-atoms", "expected a number of realizations, or all");
  return count;
}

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
  return {
      .usage =
          "grainspec run [options] --output F.h5\n\n"
          "Solves an ensemble of polycrystals, or one medium from a file, alone or under mpirun or srun.\n"
          "A complex number Z is 3.07, -5+0.5i or (51.07,45.16). Options with one dash, such as -log_view,\n"
          "go to PETSc. SIGUSR1, SIGTERM and SIGINT save the work and end with status 75.",
      .groups =
          {medium_option_group(),
           material_option_group(),
           {"Solver",
            {{"method", "auto|exact|lanczos", "auto is exact for blocks of up to about 1,000 rows (auto)."},
             {"scheme", "forward|rotated", "The differences; rotated suits real microstructures (forward)."},
             {"boundary", "periodic|dirichlet", "For the fluctuating potential (periodic)."},
             {"measures", "LIST", "From mu,alpha,kappa,eta, or all (mu)."},
             {"tolerance", "T", "On the error bound of sigma*, relative to its largest entry (1e-10)."},
             {"bins", "K", "Equal bins on [0, 1]; 0 for no histogram, which is fastest (50)."},
             {"steps", "M", "Fewest block Lanczos steps (4 a bin, and at least 5)."},
             {"max-steps", "M", "Most block Lanczos steps (5000)."},
             {"fft-plan", "estimate|measure",
              "measure may be faster, and is not bitwise repeatable (estimate)."}}},
           {"Output and job",
            {{"output", "F.h5", "The result file."},
             {"config", "FILE", "An INI file of name = value lines; the command line wins."},
             {"keep-atoms", "N|all", "Store the atoms of the first N realizations (all)."},
             {"fields", "N", "Store the fields of the first N realizations, and write F.xdmf (0)."},
             {"field-direction", "x|y|z", "Of the unit mean field (y)."},
             {"group-size", "R", "Ranks that share one realization (automatic)."},
             {"checkpoint-every", "SECONDS", "The most finished work that a crash may lose (60)."},
             {"time-limit", "SECONDS", "Then save the work and end with status 75 (none)."},
             {"resume", "", "Continue a stopped job or extend a finished one, if there is one."},
             {"overwrite", "", "Replace an existing output and checkpoint."},
             {"dry-run", "", "Print the plan, and solve nothing."},
             {"quiet", "", "Print no progress."}}}},
      .examples =
          "  mpirun grainspec run --dim 2 --grains 3 --grain-size 25 --realizations 2000 --output plane.h5\n"
          "  grainspec run --input map.ang --sigma1 20 --sigma2 1 --scheme rotated --fields 1 --output "
          "map.h5\n"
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

JobOptions read_job_options(const Options& options) {
  if (options.is_from_file("resume") == options.is_from_file("overwrite"))
    options.forbid_together("resume", "overwrite");
  JobOptions job;
  job.medium = read_medium_options(options);
  job.material = read_material(options);
  job.solver = read_solver_options(options);
  job.keep_atoms = read_keep_atoms(options);
  job.fields = options.integer("fields", 0).value_or(job.fields);
  job.field_direction = options.choice("field-direction", {"x", "y", "z"}).value_or(job.field_direction);
  job.group_size = small_integer(options, "group-size", 1);
  job.checkpoint_every = options.seconds("checkpoint-every").value_or(job.checkpoint_every);
  job.time_limit = options.seconds("time-limit");
  if (options.has("resume")) job.if_exists = IfExists::resume;
  if (options.has("overwrite") && (!options.has("resume") || options.is_from_file("resume")))
    job.if_exists = IfExists::overwrite;
  if (options.has("output") || !options.has("dry-run")) job.output = options.required("output");
  if (const auto config = options.text("config")) require_distinct(job.output, *config);
  return job;
}

}  // namespace grainspec::cli
