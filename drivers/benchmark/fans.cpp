// grainspec and FANS on one Voronoi cell, as whole processes and to the same accuracy.
#include <iostream>

#include "fans_program.hpp"
#include "grainspec/base/hdf5.hpp"
#include "grainspec/base/numbers.hpp"

namespace grainspec::benchmark {
namespace {

constexpr Index grains = 64;

struct Race {
  std::string name;
  std::string options;  ///< grainspec's, beside the cell's.
  double accuracy;      ///< Of every entry of sigma*, relative to the largest.
  double target;        ///< On one rank.
};

double distance(const RealTensor& value, const RealTensor& converged) {
  return largest_entry(value - converged) / largest_entry(converged);
}

/// By bisection, to a quarter of a decade.
double loosest_tolerance(FansProgram& fans, const RealTensor& converged, double accuracy) {
  double enough = std::log10(accuracy) - 1, too_loose = enough + 4;
  while (too_loose - enough > 0.25) {
    const double middle = (enough + too_loose) / 2;
    fans.seconds(2, std::pow(10, middle));
    (distance(fans.sigma(), converged) <= accuracy ? enough : too_loose) = middle;
  }
  return std::pow(10, enough);
}

RealTensor sigma_in(const Path& result) {
  RealTensor sigma;
  const auto entries = h5::read<Complex>(h5::open_file(result), "effective/sigma");
  std::transform(entries.begin(), entries.end(), sigma.entries.begin(),
                 [](Complex entry) { return entry.real(); });
  return sigma;
}

void compare(const Settings& settings, const Medium& medium, const std::vector<RealTensor>& conductivities,
             const std::vector<Race>& races) {
  std::vector<FansProgram> builds;
  builds.reserve(settings.fans.size());
  for (const Path& program : settings.fans) builds.emplace_back(settings, program, medium, conductivities);
  builds[0].seconds(2, 1e-12);
  const RealTensor converged = builds[0].sigma();
  const Path output = settings.scratch / "cell-result.h5";
  for (const Race& race : races) {
    const double tolerance = loosest_tolerance(builds[0], converged, race.accuracy);
    const Words command = grainspec_command(
        settings, "run",
        "--voronoi " + std::to_string(grains) + " --size " + size_text(medium.lattice) +
            " --scheme rotated --bins 0 --tolerance " + rounded(race.accuracy) + " " + race.options,
        output);
    for (const int ranks : {1, 2}) {
      std::vector<std::function<double()>> timed{[&] { return process_seconds(settings, ranks, command); }};
      for (FansProgram& fans : builds) timed.emplace_back([&] { return fans.seconds(ranks, tolerance); });
      const std::vector<double> best = best_of(settings.pick(2, 1), timed);
      std::string times;
      for (std::size_t build = 1; build < best.size(); ++build) times += rounded(best[build]) + " s, ";
      report("FANS / grainspec, " + race.name + ", mpirun -n " + std::to_string(ranks),
             *std::min_element(best.begin() + 1, best.end()) / best[0], "x",
             ranks == 1 ? Target{Target::at_least, race.target} : Target{},
             times + "and " + rounded(best[0]) + " s");
    }
    report("  FANS's distance from its converged sigma*", distance(builds.back().sigma(), converged), "",
           {Target::at_most, race.accuracy}, "at its tolerance " + rounded(tolerance));
    report("  grainspec's distance from that", distance(sigma_in(output), converged), "",
           {Target::at_most, race.accuracy}, "");
  }
}

void polycrystal(const Settings& settings, Index side) {
  MediumSource source(voronoi(3, grains, side));
  const Medium& medium = source.realize(0, slab_of(source.lattice()));
  std::vector<RealTensor> conductivities;
  conductivities.reserve(medium.axes.size());
  for (const Vector3& axis : medium.axes)
    conductivities.push_back(RealTensor::identity() + 19.0 * outer(axis));
  compare(settings, medium, conductivities,
          {{"uniaxial", "--sigma1 20 --sigma2 1", 1e-8, 10},
           {"single", "--sigma1 20 --sigma2 1 --precision single", 1e-5, 15}});
}

/// Eight isotropic phases from 1 to 20, in equal steps and with equal chances.
void eight_phases(const Settings& settings, Index side) {
  constexpr int phases = 8;
  MediumOptions cell = voronoi(3, grains, side);
  cell.keep_phases = true;
  std::vector<RealTensor> conductivities;
  std::string options;
  for (int phase = 0; phase < phases; ++phase) {
    const std::string name = "p" + std::to_string(phase);
    const double value = 1 + 19.0 * phase / (phases - 1);
    cell.fractions.emplace_back(name, 1.0 / phases);
    conductivities.push_back(value * RealTensor::identity());
    options += " --fractions " + name + "=" + format_number(1.0 / phases);
    options += " --conductivity " + name + "=" + format_number(value);
  }
  MediumSource source(cell);
  const Microstructure& made = source.microstructure(0, slab_of(source.lattice()));
  Medium by_phase = made.medium;
  for (std::uint32_t& entry : by_phase.axis_index) entry = made.phase_of_entry(entry);
  compare(settings, by_phase, conductivities, {{"8 phases", options.substr(1), 1e-8, 5}});
}

}  // namespace

void against_fans(const Settings& settings) {
  if (settings.fans.empty()) {
    std::cout << "skipped: --fans names no binary" << std::endl;
    return;
  }
  eight_phases(settings, settings.pick(128, 16));
  polycrystal(settings, settings.pick(128, 16));
}

}  // namespace grainspec::benchmark
