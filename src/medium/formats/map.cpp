#include "grainspec/medium/formats/map.hpp"

#include "grainspec/base/text.hpp"
#include "medium/formats/steps.hpp"

namespace grainspec {
namespace formats {
namespace {

std::string start_of(const Path& path) { return lower_case(decode_text(read_bytes(path, 1 << 15))); }

Raster read_raster(Request& request) {
  const std::string start = start_of(request.path);
  if (trim(start).empty()) request.refuse("the file is empty");
  for (const Format* format : {&tesr_format, &vti_format, &ctf_format, &ang_format, &dream3d_format}) {
    if (!format->recognises(request.path, start)) continue;
    if (format != &vti_format && !request.options.material_file.empty())
      request.refuse("`material-file` is only for a DAMASK .vti file");
    return format->read(request);
  }
  const bool packed = start.starts_with("\x1F") || start.starts_with("pk\3\4");
  request.refuse(std::string("unknown format; expected .ang, .ctf, .dream3d, .tesr, .vti or a medium file") +
                 (packed ? " (unpack this one first)" : " (a table of axes goes to `orientations`)"));
}

}  // namespace

std::optional<Map> read_scan_points(Request& request) {
  const std::string start = start_of(request.path);
  for (const Format* format : {&ctf_format, &ang_format}) {
    if (!format->recognises(request.path, start)) continue;
    request.ignores_positions = true;
    Raster raster = format->read(request);
    choose_phase(request, raster);
    std::erase_if(raster.axis_index, is_hole);
    return without_holes(request, std::move(raster));
  }
  return std::nullopt;
}

Map read_map_for(const Needs& needs, const Path& path, const MapOptions& options, const Notify& notify) {
  if (!(options.max_fill >= 0 && options.max_fill <= 1)) throw InputError("`max-fill` must be from 0 to 1");
  Request request{.path = path, .options = options, .warnings = {}, .needs = needs};
  request.options.crystal_axis = unit_crystal_axis(options.crystal_axis);
  Raster raster = read_raster(request);
  crop(request, raster);
  choose_phase(request, raster);
  const bool has_orientations = raster.has_orientations;
  Map map = without_holes(request, std::move(raster));
  drop_unused_entries(map);
  if (options.frame != Frame::as_written) {
    for (Vector3& axis : map.axes) axis = grainspec::turned(axis, options.frame);
    for (Quaternion& orientation : map.orientations) orientation = turned(orientation, options.frame);
  }
  if (!has_orientations) map.orientations.clear();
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
