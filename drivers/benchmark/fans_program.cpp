#include "fans_program.hpp"

#include "grainspec/base/hdf5.hpp"

namespace grainspec::benchmark {
namespace {

/// Isotropic phases get FANS's own model for them, which is its faster one.
nlohmann::json material_of(const std::vector<RealTensor>& conductivities) {
  const bool is_isotropic =
      std::all_of(conductivities.begin(), conductivities.end(),
                  [](const RealTensor& k) { return k == k(0, 0) * RealTensor::identity(); });
  nlohmann::json material{{"matmodel", is_isotropic ? "LinearThermalIsotropic" : "LinearThermalTriclinic"}};
  nlohmann::json& properties = material["material_properties"];
  for (const RealTensor& conductivity : conductivities) {
    if (is_isotropic) properties["conductivity"].push_back(conductivity(0, 0));
    for (int i = 0; i < 3 && !is_isotropic; ++i)
      for (int j = i; j < 3; ++j)
        properties["K_" + std::to_string(11 + 10 * i + j)].push_back(conductivity(i, j));
  }
  for (std::size_t phase = 0; phase < conductivities.size(); ++phase) material["phases"].push_back(phase);
  return material;
}

}  // namespace

FansProgram::FansProgram(Settings settings, const Path& program, const Medium& medium,
                         const std::vector<RealTensor>& conductivities)
    : settings_(std::move(settings)),
      command_{program, settings_.scratch / "fans.json", settings_.scratch / "fans.h5"} {
  // A build from conda-forge has an MPI of its own.
  if (const Path own = program.parent_path() / "mpirun"; exists(own)) settings_.launcher = own;
  const Path cell = settings_.scratch / "cell.h5";
  h5::Handle file = h5::create_file(cell);
  h5::write(file, "cell", h5::Shape(3, medium.lattice.size[0]),
            std::vector<std::int32_t>(medium.axis_index.begin(), medium.axis_index.end()));
  file.close();
  input_ =
      nlohmann::json::parse(R"({"problem_type": "thermal", "FE_type": "HEX8R", "method": "cg", "n_it": 1000,
      "error_parameters": {"measure": "Linfinity", "type": "relative"}, "results": ["stress_average"],
      "macroscale_loading": [[[1, 0, 0]], [[0, 1, 0]], [[0, 0, 1]]]})");
  input_["microstructure"] = {{"filepath", cell.string()}, {"datasetname", "/cell"}, {"L", {1, 1, 1}}};
  input_["materials"].push_back(material_of(conductivities));
}

double FansProgram::seconds(int ranks, double tolerance) {
  input_["error_parameters"]["tolerance"] = tolerance;
  write_text_file(command_[1], input_.dump());
  return process_seconds(settings_, ranks, command_);
}

RealTensor FansProgram::sigma() const {
  const h5::Handle file = h5::open_file(command_[2]);
  RealTensor result;
  for (int k = 0; k < 3; ++k) {
    const auto column =
        h5::read<double>(file, "cell_results/load" + std::to_string(k) + "/time_step0/stress_average");
    for (int j = 0; j < 3; ++j) result(j, k) = column.at(j);
  }
  return result;
}

}  // namespace grainspec::benchmark
