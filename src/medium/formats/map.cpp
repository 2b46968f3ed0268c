#include "grainspec/medium/formats/map.hpp"

#include "grainspec/base/hdf5.hpp"
#include "grainspec/base/text.hpp"
#include "medium/formats/steps.hpp"

namespace grainspec {
namespace formats {

// The table of formats. The first that recognises a file reads it.
extern const Format dream3d_format, h5oina_format, edax_format, tesr_format, vti_format, ctf_format,
    ang_format;
constexpr std::array all_formats{&dream3d_format, &h5oina_format, &edax_format, &tesr_format,
                                 &vti_format,     &ctf_format,    &ang_format};

namespace {

std::string start_of(const Path& path) { return lower_case(decode_text(read_bytes(path, 1 << 15))); }

/// HDF5 throws a Failure where it finds a file damaged.
Raster read_as(const Format& format, Request& request) {
  try {
    return format.read(request);
  } catch (const Failure& failure) {
    request.refuse(failure.what());
  }
}

Raster read_raster(Request& request) {
  if (const Format* format = format_of(request.path)) {
    if (format != &vti_format && !request.options.material_file.empty())
      request.refuse("`material-file` is only for a DAMASK .vti file");
    return read_as(*format, request);
  }
  const std::string start = start_of(request.path);
  if (trim(start).empty()) request.refuse("the file is empty");
  if (h5::is_hdf5(request.path))
    request.refuse("unknown format: this HDF5 file is not of DREAM.3D, Oxford or EDAX");
  const bool packed = start.starts_with("\x1F") || start.starts_with("pk\3\4");
  request.refuse(
      std::string(
          "unknown format; expected .ang, .ctf, .h5oina, EDAX .h5, .dream3d, .tesr, .vti or a medium file") +
      (packed ? " (unpack this one first)"
              : " (a table of axes goes to `orientations`, and an image into a medium file's /phase or to "
                "Python's solve)"));
}

}  // namespace

const Format* format_of(const Path& path) {
  require_readable(path);
  const bool is_hdf5 = h5::is_hdf5(path);
  const std::string start = is_hdf5 ? "" : start_of(path);
  try {
    for (const Format* format : all_formats)
      if (format->is_hdf5 == is_hdf5 && format->recognises(path, start)) return format;
  } catch (const Failure& failure) {
    throw InputError(path.string() + ": " + failure.what());
  }
  return nullptr;
}

std::optional<Map> read_scan_points(Request& request) {
  const Format* format = format_of(request.path);
  if (format == nullptr || !format->is_scan) return std::nullopt;
  request.ignores_positions = true;
  Raster raster = read_as(*format, request);
  choose_phase(request, raster);
  std::erase_if(raster.axis_index, is_hole);
  return without_holes(request, std::move(raster));
}

Map read_map_for(const Needs& needs, const Path& path, const MapOptions& options, const Notify& notify) {
  if (!(options.max_fill >= 0 && options.max_fill <= 1)) throw InputError("`max-fill` must be from 0 to 1");
  Request request{.path = path, .options = options, .warnings = {}, .needs = needs};
  request.options.crystal_axis = unit_crystal_axis(options.crystal_axis);
  Raster raster = read_raster(request);
  crop(request, raster);
  choose_phase(request, raster);
  if (!options.with_orientations || !raster.has_orientations) raster.orientations = std::vector<Quaternion>();
  Map map = without_holes(request, std::move(raster));
  drop_unused_entries(map);
  if (options.frame != Frame::as_written) {
    for (Vector3& axis : map.axes) axis = grainspec::turned(axis, options.frame);
    for (Quaternion& orientation : map.orientations) orientation = turned(orientation, options.frame);
  }
  map.facts.convention += "; frame " + frame_names()[static_cast<int>(options.frame)] + "; crystal axis " +
                          list_text(options.crystal_axis);
  if (notify)
    for (const std::string& warning : request.warnings) notify(warning);
  map.files.insert(map.files.begin(), path);
  return map;
}

}  // namespace formats

Attributes MapFacts::attributes() const {
  return {{"input_format", format},
          {"input_grid", grid},
          {"input_phases", phases},
          {"input_convention", convention},
          {"input_non_indexed", non_indexed},
          {"input_absent", absent},
          {"input_voids", voids},
          {"input_filled", filled()}};
}

Map read_map(const Path& path, const MapOptions& options, const Notify& notify) {
  return formats::read_map_for({}, path, options, notify);
}

}  // namespace grainspec
