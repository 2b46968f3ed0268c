// Conjugate gradients against the Lanczos recurrence, and the memory of phases and of fields.
#include "grainspec/base/hdf5.hpp"
#include "grainspec/base/numbers.hpp"
#include "process.hpp"

namespace grainspec::benchmark {
namespace {

void compare_steps(const Settings& settings, Scheme scheme) {
  MediumOptions cell = voronoi(3, 64, settings.pick(128, 12));
  cell.fractions = {{"a", 0.5}, {"b", 0.5}};
  cell.keep_phases = true;
  MediumSource source(cell);
  const Lattice& lattice = source.lattice();
  const Microstructure& medium = source.microstructure(0, slab_of(lattice));
  const SolverOptions options{.discretisation = {scheme}, .steps = 100};
  const auto of = [](const char* a, const char* b) {
    return Composite{{}, {{0, parse_conductivity(a)}, {1, parse_conductivity(b)}}};
  };
  Solver lanczos(Composite{}, lattice, options), isotropic(of("1", "20"), lattice, options);
  Solver triaxial(of("1:4:9", "20:7:3"), lattice, options),
      complex(of("1:4:9", "20+5i:7:3"), lattice, options);
  std::vector<std::function<double()>> timed;
  for (Solver* solver : {&lanczos, &isotropic, &triaxial, &complex})
    timed.emplace_back([&, solver] {
      solver->begin_phases(medium);
      return step_seconds(*solver, 3);
    });
  const std::vector<double> best = best_of(settings.pick(7, 1), timed);
  const double a_site = 1e9 / static_cast<double>(lattice.sites());
  for (std::size_t i = 1; const std::string values : {"isotropic", "triaxial", "complex"}) {
    report("cg / lanczos step, " + values + ", " + name_of(scheme), best[i] / best[0], "x",
           values == "complex" ? Target{} : Target{Target::at_most, 1.3},
           rounded(best[i] * a_site) + " and " + rounded(best[0] * a_site) + " ns a site");
    ++i;
  }
}

void report_memory(const Settings& settings, const std::string& work, Index side, const std::string& options,
                   double target) {
  const Path output = settings.scratch / "phases.h5";
  const std::string cell = "--voronoi 64 --bins 0 --size " + std::to_string(side) + " ";
  Process(settings, 0, grainspec_command(settings, "run", cell + options, output)).wait();
  const double peak = std::get<double>(h5::read_attributes(h5::open_file(output)).at("peak_memory_sum"));
  report("peak memory, " + work + ", " + std::to_string(side) + "^3",
         peak / static_cast<double>(side * side * side), "B/site", {Target::at_most, target},
         format_bytes(peak));
}

}  // namespace

void phases(const Settings& settings) {
  for (const Scheme scheme : {Scheme::forward, Scheme::rotated}) compare_steps(settings, scheme);
  const std::string two = "--tolerance 1e-3 --fractions a=0.5,b=0.5 --conductivity a=1:2:3 --conductivity b=";
  report_memory(settings, "real phases", settings.pick(256, 12), two + "5", 80);
  report_memory(settings, "complex phases", settings.pick(256, 12), two + "5+2i", 150);
  report_memory(settings, "fields", settings.pick(192, 12), "--fields 1", 110);
}

}  // namespace grainspec::benchmark
