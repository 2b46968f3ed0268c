#include <unistd.h>

#include <boost/algorithm/string.hpp>
#include <chrono>
#include <iomanip>
#include <iostream>

#include "benchmark.hpp"
#include "grainspec/base/mpi.hpp"
#include "grainspec/base/numbers.hpp"
#include "options.hpp"

namespace grainspec::benchmark {

void report(const std::string& work, double value, const std::string& unit, Target target,
            const std::string& detail) {
  std::string verdict;
  if (target.kind != Target::none) {
    const bool floor = target.kind == Target::at_least;
    const bool met = floor ? value >= target.value : value <= target.value;
    verdict = (floor ? ">= " : "<= ") + format_number(target.value) + (met ? " met" : " MISSED");
  }
  std::cout << std::left << std::setw(50) << work << std::right << std::setw(8) << rounded(value) << ' '
            << std::left << std::setw(7) << unit << std::setw(16) << verdict << detail << std::endl;
}

std::string rounded(double value) {
  return value >= 1000 ? std::to_string(std::lround(value)) : format_number(value, 3);
}

double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

std::vector<double> best_of(int rounds, const std::vector<std::function<double()>>& timed) {
  std::vector<double> best(timed.size(), std::numeric_limits<double>::infinity());
  for (int round = 0; round < rounds; ++round)
    for (std::size_t i = 0; i < timed.size(); ++i) best[i] = std::min(best[i], timed[i]());
  return best;
}

double step_seconds(Solver& solver, int steps) {
  solver.advance();
  const auto advance = [&] {
    for (int step = 0; step < steps; ++step)
      if (!solver.advance()) throw Failure("the recurrence ended early");
  };
  return seconds_of(advance) / steps;
}

MediumOptions checkerboard(int dim, Index grains, Index grain_size) {
  MediumOptions options;
  options.dim = dim;
  options.grains.fill(grains);
  options.grain_size.fill(grain_size);
  return options;
}

MediumOptions voronoi(int dim, Index grains, Index side) {
  MediumOptions options;
  options.dim = dim;
  options.voronoi = grains;
  options.size.fill(side);
  return options;
}

namespace {

const std::vector<std::pair<std::string, void (*)(const Settings&)>> sections{
    {"dense", against_dense}, {"fft", against_fft},  {"steps", kinds_of_step}, {"measures", all_measures},
    {"inputs", inputs},       {"ranks", ranks},      {"memory", memory},       {"checkpoints", checkpoints},
    {"load", load},           {"ending", ending},    {"exchanges", exchanges}, {"phases", phases},
    {"studies", studies},     {"fans", against_fans}};

std::vector<std::string> section_names() {
  std::vector<std::string> names(sections.size());
  std::transform(sections.begin(), sections.end(), names.begin(),
                 [](const auto& section) { return section.first; });
  return names;
}

cli::Syntax syntax() {
  return {
      "grainspec-benchmark [options]\n\nPrints ratios measured within this run. Start it alone, on an idle "
      "machine with two cores and 8 GiB.\n",
      {{"Options",
        {{"only", "LIST", "sections to run, from " + boost::join(section_names(), ", ")},
         {"fans", "PATH,...",
          "builds of FANS 0.6.2, of which the fastest counts; without one, that section is skipped"},
         {"fft-plan", "estimate|measure", "how grainspec plans its transforms in the section fft"},
         {"launcher", "PATH", "Open MPI's launcher (default mpirun)"},
         {"scratch", "FOLDER", "where to keep 7 GB of files for a while (default: the temporary folder)"},
         {"quick", "", "tiny sizes: shows that the benchmark runs, and measures nothing of use"},
         {"exchange-worker", "SIDE", "be one rank of the section exchanges"},
         {"planes", "N", "the planes of that rank's lattice (default SIDE)"},
         {"read-worker", "MAP", "be the reader of the section inputs"}}}},
      "  grainspec-benchmark --only dense,fft\n"};
}

/// A new folder that goes with its contents.
struct Scratch {
  Path path;
  explicit Scratch(const Path& parent) {
    std::string name = std::filesystem::absolute(parent) / "grainspec-benchmark-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) throw InputError("cannot make a folder in " + parent.string());
    path = name;
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
};

void run(const cli::Options& options) {
  Settings settings;
  for (char** entry = environ; *entry != nullptr; ++entry) settings.environment.emplace_back(*entry);
  const MpiSession session;
  if (const auto side = options.integer("exchange-worker", 1))
    return exchange_worker(*side, options.integer("planes", 1).value_or(*side));
  if (const auto map = options.text("read-worker")) return read_worker(*map);
  if (size_of(MPI_COMM_WORLD) > 1)
    throw InputError("start the benchmark alone: it calls the launcher itself");

  const std::vector<std::string> names = section_names();
  std::vector<std::string> chosen = names;
  if (const auto only = options.text("only")) boost::split(chosen, *only, boost::is_any_of(","));
  for (const std::string& name : chosen)
    if (std::find(names.begin(), names.end(), name) == names.end())
      options.refuse("only", "there is no section '" + name + "'" + suggestion(name, names));
  settings.quick = options.has("quick");
  settings.fft_plan = static_cast<FftPlan>(options.choice("fft-plan", {"estimate", "measure"}).value_or(0));
  settings.launcher = options.text("launcher").value_or(settings.launcher);
  if (const auto fans = options.text("fans")) boost::split(settings.fans, *fans, boost::is_any_of(","));
  for (Path& program : settings.fans) {
    require_readable(program);
    program = std::filesystem::absolute(program);
  }
  settings.self = std::filesystem::read_symlink("/proc/self/exe");
  settings.program = settings.self.parent_path() / "grainspec";
  const Scratch scratch(options.text("scratch").value_or(std::filesystem::temp_directory_path()));
  settings.scratch = scratch.path;
  for (const auto& [name, section] : sections)
    if (std::find(chosen.begin(), chosen.end(), name) != chosen.end()) {
      std::cout << "[" << name << "]" << std::endl;
      section(settings);
    }
}

}  // namespace
}  // namespace grainspec::benchmark

int main(int count, char** words) {
  using namespace grainspec;
  try {
    const cli::Options options(benchmark::syntax(), {words + 1, words + count});
    if (options.wants_help())
      std::cout << cli::help(benchmark::syntax());
    else
      benchmark::run(options);
    return cli::status::done;
  } catch (const InputError& error) {
    cli::tell(error.what());
    return cli::status::bad_input;
  } catch (const std::exception& error) {
    cli::tell(error.what());
    return cli::status::failure;
  }
}
