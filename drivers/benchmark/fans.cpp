// grainspec and FANS on one Voronoi cell, as whole processes and to the same accuracy.
#include <iostream>
#include <nlohmann/json.hpp>

#include "grainspec/base/hdf5.hpp"
#include "process.hpp"

namespace grainspec::benchmark {
namespace {

constexpr Index grains = 64;
constexpr double sigma1 = 20;
constexpr double accuracy = 1e-8;  // Of every entry of sigma*, relative to the largest.

class Fans {
 public:
  Fans(const Settings& settings, const Path& program, Index side)
      : settings_(settings), command_{program, settings.scratch / "fans.json", settings.scratch / "fans.h5"} {
    MediumSource source(voronoi(3, grains, side));
    const Medium& medium = source.realize(0, slab_of(source.lattice()));
    const Path cell = settings.scratch / "cell.h5";
    h5::Handle file = h5::create_file(cell);
    h5::write(file, "cell", h5::Shape(3, side),
              std::vector<std::int32_t>(medium.axis_index.begin(), medium.axis_index.end()));
    file.close();

    nlohmann::json material{{"matmodel", "LinearThermalTriclinic"}};
    for (std::size_t grain = 0; grain < medium.axes.size(); ++grain) {
      const RealTensor conductivity = RealTensor::identity() + (sigma1 - 1) * outer(medium.axes[grain]);
      material["phases"].push_back(grain);
      for (int i = 0; i < 3; ++i)
        for (int j = i; j < 3; ++j)
          material["material_properties"]["K_" + std::to_string(11 + 10 * i + j)].push_back(
              conductivity(i, j));
    }
    input_ =
        nlohmann::json::parse(R"({"problem_type": "thermal", "FE_type": "HEX8R", "method": "cg", "n_it": 1000,
        "error_parameters": {"measure": "Linfinity", "type": "relative"}, "results": ["stress_average"],
        "macroscale_loading": [[[1, 0, 0]], [[0, 1, 0]], [[0, 0, 1]]]})");
    input_["microstructure"] = {{"filepath", cell.string()}, {"datasetname", "/cell"}, {"L", {1, 1, 1}}};
    input_["materials"].push_back(material);
  }

  double seconds(int ranks, double tolerance) {
    input_["error_parameters"]["tolerance"] = tolerance;
    write_text_file(command_[1], input_.dump());
    return process_seconds(settings_, ranks, command_);
  }

  /// Of the last run.
  [[nodiscard]] RealTensor sigma() const {
    const h5::Handle file = h5::open_file(command_[2]);
    RealTensor result;
    for (int k = 0; k < 3; ++k) {
      const auto column =
          h5::read<double>(file, "cell_results/load" + std::to_string(k) + "/time_step0/stress_average");
      for (int j = 0; j < 3; ++j) result(j, k) = column.at(j);
    }
    return result;
  }

 private:
  const Settings& settings_;
  Words command_;
  nlohmann::json input_;
};

double distance(const RealTensor& value, const RealTensor& converged) {
  return largest_entry(value - converged) / largest_entry(converged);
}

/// By bisection, to a quarter of a decade.
double loosest_tolerance(Fans& fans, const RealTensor& converged) {
  double enough = -10, too_loose = -2;
  while (too_loose - enough > 0.25) {
    const double middle = (enough + too_loose) / 2;
    fans.seconds(2, std::pow(10, middle));
    (distance(fans.sigma(), converged) <= accuracy ? enough : too_loose) = middle;
  }
  return std::pow(10, enough);
}

}  // namespace

void against_fans(const Settings& settings) {
  if (!settings.fans) {
    std::cout << "skipped: --fans names no binary" << std::endl;
    return;
  }
  const Index side = settings.pick(128, 16);
  Fans fans(settings, *settings.fans, side);
  fans.seconds(2, 1e-12);
  const RealTensor converged = fans.sigma();
  const double tolerance = loosest_tolerance(fans, converged);

  const Path output = settings.scratch / "cell-result.h5";
  const Words command = grainspec_command(
      settings, "run",
      "--voronoi " + std::to_string(grains) + " --size " + std::to_string(side) + " --sigma1 " +
          rounded(sigma1) + " --sigma2 1 --scheme rotated --bins 0 --tolerance " + rounded(accuracy),
      output);
  for (const int ranks : {1, 2}) {
    const std::vector<double> best =
        best_of(settings.pick(3, 1), {[&] { return fans.seconds(ranks, tolerance); },
                                      [&] { return process_seconds(settings, ranks, command); }});
    report("FANS / grainspec, " + std::to_string(side) + "^3, mpirun -n " + std::to_string(ranks),
           best[0] / best[1], "x", {Target::at_least, ranks == 1 ? 5.0 : 4.0},
           rounded(best[0]) + " and " + rounded(best[1]) + " s");
  }
  RealTensor ours;
  const auto entries = h5::read<Complex>(h5::open_file(output), "effective/sigma");
  std::transform(entries.begin(), entries.end(), ours.entries.begin(),
                 [](Complex entry) { return entry.real(); });
  report("FANS's distance from its converged sigma*", distance(fans.sigma(), converged), "",
         {Target::at_most, accuracy}, "at its tolerance " + rounded(tolerance));
  report("grainspec's distance from that", distance(ours, converged), "", {Target::at_most, accuracy}, "");
}

}  // namespace grainspec::benchmark
