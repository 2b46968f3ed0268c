// Oxford .h5oina: a group for each slice, with the scan as measured in EBSD, and as cleaned in Data
// Processing.
#include "grainspec/base/text.hpp"
#include "medium/formats/hdf5_scan.hpp"

namespace grainspec::formats {
namespace {

std::vector<FilePhase> phases_in(const Hdf5Scan& scan, const std::string& part) {
  std::vector<FilePhase> phases;
  for (const auto& [number, group] : scan.numbered(part + "/Header/Phases")) {
    const std::string code = scan.text(group + "/Laue Group");
    phases.push_back({number, printable(scan.text(group + "/Phase Name"))});
    phases.back().set_symmetry(oxford_symmetry(code), code);
  }
  return phases;
}

Raster read(Request& request) {
  Hdf5Scan scan(request, "Euler");
  const bool is_cleaned = scan.has("Data Processing/Data/Euler");
  const std::string part = is_cleaned ? "Data Processing" : "EBSD";
  const std::vector<double> angles = scan.column(part + "/Data/Euler", 3);
  const std::string cleaned_phases = "Data Processing/Data/Phase";
  const std::vector<double> numbers =
      scan.column(scan.has(cleaned_phases) ? cleaned_phases : "EBSD/Data/Phase");
  std::vector<FilePhase> phases = phases_in(scan, part);
  if (phases.empty()) phases = phases_in(scan, "EBSD");
  if (phases.empty()) phases.emplace_back();

  StatedGrid stated{.size = {scan.count("EBSD/Header/X Cells"), scan.count("EBSD/Header/Y Cells"), 0},
                    .step = {scan.step("EBSD/Header/X Step"), scan.step("EBSD/Header/Y Step"), 0},
                    .hexagonal = false};
  const bool by_header = scan.fills(stated) || request.ignores_positions;
  if (!by_header && !(scan.has("EBSD/Data/X") && scan.has("EBSD/Data/Y"))) scan.refuse_grid(stated);
  const std::vector<double> x = by_header ? std::vector<double>() : scan.column("EBSD/Data/X");
  const std::vector<double> y = by_header ? std::vector<double>() : scan.column("EBSD/Data/Y");
  // Only points with zero angles need their marks, and these columns may be packed beyond reading.
  const bool has_zeros = std::search_n(angles.begin(), angles.end(), 3, 0.0) != angles.end();
  const auto marks_in = [&](const std::string& name) {
    try {
      return has_zeros ? scan.optional_column(part + name) : std::vector<double>();
    } catch (const InputError&) {
      return std::vector<double>();
    }
  };
  const std::vector<double> bands = marks_in("/Data/Bands"), errors = marks_in("/Data/Error");

  PointGrid grid(request, stated, {std::move(phases)}, "point");
  grid.expect(static_cast<double>(scan.points()));
  for (std::size_t point = 0; point < scan.points(); ++point) {
    if (!by_header && !std::isfinite(x[point] + y[point])) continue;
    const double* a = &angles[3 * point];
    const unsigned marks = (!bands.empty() && bands[point] == 0 ? Placeholders::no_bands : 0U) |
                           (!errors.empty() && errors[point] > 1 ? Placeholders::error_code : 0U);
    const Vector3 position = request.ignores_positions ? Vector3{}
                             : by_header               ? Hdf5Scan::position_in(stated, point)
                                                       : Vector3{x[point], y[point], 0};
    grid.add(position, scan.sort_point(grid.sorter(), point, {a[0], a[1], a[2]}, numbers[point], marks),
             static_cast<Index>(point));
  }
  Raster raster = grid.finish();
  raster.facts.format = "Oxford .h5oina";
  raster.facts.convention =
      "Bunge angles in radians, from " + part + (is_cleaned ? ", which holds the cleaned map" : "");
  return raster;
}

bool recognises(const Path& path, std::string_view) {
  return !scans_with(h5::open_file(path), "Euler").empty();
}

}  // namespace

extern const Format h5oina_format{.recognises = recognises, .read = read, .is_scan = true, .is_hdf5 = true};

}  // namespace grainspec::formats
