// EDAX .h5 and .oh5: a group for each scan, with the header and the columns of an .ang file.
#include "grainspec/base/text.hpp"
#include "medium/formats/hdf5_scan.hpp"

namespace grainspec::formats {
namespace {

/// What EDAX writes for the x and y of a point that was not measured.
bool is_position(double value) { return std::isfinite(value) && value != -1111111; }

std::vector<FilePhase> phases_in(const Hdf5Scan& scan) {
  std::vector<FilePhase> phases;
  for (const auto& [number, group] : scan.numbered("EBSD/Header/Phase")) {
    std::string code;
    for (const char* name : {"/Symmetry", "/LGsymID", "/PGsymID", "/Laue Group", "/Point Group"})
      if (const std::string other = scan.text(group + name);
          symmetry_named(code) == Symmetry::unstated && !other.empty())
        code = other;
    phases.push_back({number, printable(scan.text(group + "/MaterialName"))});
    phases.back().set_symmetry(symmetry_named(code), code);
  }
  if (phases.empty()) phases.emplace_back();
  return phases;
}

Raster read(Request& request) {
  Hdf5Scan scan(request, "Phi1");
  const auto column = [&scan](const std::string& name) { return scan.column("EBSD/Data/" + name); };
  const auto optional = [&scan](const std::string& name) {
    return scan.optional_column("EBSD/Data/" + name);
  };
  std::vector<FilePhase> phases = phases_in(scan);
  const std::vector<double> phi1 = column("Phi1"), phi = column("Phi"), phi2 = column("Phi2");
  const std::vector<double> numbers = phases.size() > 1 ? column("Phase") : optional("Phase");
  const std::vector<double> confidence = optional("CI"), invalid = optional("Valid");
  const std::vector<double> x = optional("X Position"), y = optional("Y Position");

  const StatedGrid stated{.size = {scan.count("EBSD/Header/nColumns"), scan.count("EBSD/Header/nRows"), 0},
                          .step = {scan.step("EBSD/Header/Step X"), scan.step("EBSD/Header/Step Y"), 0},
                          .hexagonal = lower_case(scan.text("EBSD/Header/Grid Type")).starts_with("hex")};
  const bool has_positions = !x.empty() && !y.empty();
  const bool has_all = has_positions && std::all_of(x.begin(), x.end(), is_position) &&
                       std::all_of(y.begin(), y.end(), is_position);
  const bool by_header = !has_all && scan.fills(stated);
  if (!by_header && !has_positions && !request.ignores_positions) scan.refuse_grid(stated);

  PointGrid grid(request, stated, {std::move(phases), true, true}, "point");
  grid.expect(static_cast<double>(scan.points()));
  for (std::size_t point = 0; point < scan.points(); ++point) {
    const bool is_lost = has_positions && !(is_position(x[point]) && is_position(y[point]));
    if (is_lost && !by_header) continue;
    const double trust = confidence.empty() ? 1 : confidence[point];
    const double number = numbers.empty() ? 1 : numbers[point];
    const bool is_bad = (number == -1 && grid.sorter().rejects(-1)) || is_lost || trust < 0 ||
                        (!invalid.empty() && invalid[point] != 0);
    const std::uint32_t entry =
        is_bad ? non_indexed
               : scan.sort_point(grid.sorter(), point, {phi1[point], phi[point], phi2[point]}, number,
                                 trust == 0 ? Placeholders::no_confidence : 0U);
    const Vector3 position = request.ignores_positions ? Vector3{}
                             : by_header               ? Hdf5Scan::position_in(stated, point)
                                                       : Vector3{x[point], y[point], 0};
    grid.add(position, entry, static_cast<Index>(point));
  }
  Raster raster = grid.finish();
  raster.facts.format = "EDAX .h5";
  raster.facts.convention = "Bunge angles in radians";
  if (const std::string setting = scan.text("EBSD/Header/Coordinate System/ID"); !setting.empty())
    raster.facts.convention += "; the file's coordinate system " + printable(setting) + " is not applied";
  return raster;
}

bool recognises(const Path& path, std::string_view) {
  return !scans_with(h5::open_file(path), "Phi1").empty();
}

}  // namespace

extern const Format edax_format{.recognises = recognises, .read = read, .is_scan = true, .is_hdf5 = true};

}  // namespace grainspec::formats
