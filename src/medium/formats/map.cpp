#include "grainspec/medium/formats/map.hpp"

#include <numeric>
#include <utility>

#include "grainspec/base/memory.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"
#include "medium/formats/raster.hpp"
#include "medium/formats/rotation.hpp"

namespace grainspec {
namespace formats {
namespace {

std::string list_text(const Vector3& values) {
  return format_number(values[0], 6) + "," + format_number(values[1], 6) + "," + format_number(values[2], 6);
}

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

void crop(const Request& request, Raster& raster) {
  const Lattice whole = raster.lattice;
  const std::array<Index, 3> begin = request.options.crop.begin;
  auto& size = raster.lattice.size;
  for (int k = 0; k < 3; ++k) {
    const Index end = request.options.crop.end[k].value_or(whole.size[k]);
    if (begin[k] < 0 || begin[k] >= end || end > whole.size[k])
      request.refuse("`crop` " + crop_text(request.options.crop) + " does not lie within the map's " +
                     size_text(whole) + " sites");
    size[k] = end - begin[k];
  }
  if (size == whole.size) return;
  const auto cut = [&](auto& values) {
    if (values.empty()) return;
    std::remove_reference_t<decltype(values)> kept;
    kept.reserve(raster.lattice.sites());
    for (Index z = begin[2]; z < begin[2] + size[2]; ++z)
      for (Index y = begin[1]; y < begin[1] + size[1]; ++y) {
        const auto row = values.begin() + (z * whole.size[1] + y) * whole.size[0] + begin[0];
        kept.insert(kept.end(), row, row + size[0]);
      }
    values = std::move(kept);
  };
  cut(raster.axis_index);
  cut(raster.grain);
  raster.facts.grid +=
      ", cropped to " + size_text(raster.lattice) + " (" + crop_text(request.options.crop) + ")";
}

std::string name_of(Symmetry symmetry) {
  constexpr std::array names{"symmetry not stated", "triclinic", "monoclinic", "orthorhombic",
                             "tetragonal",          "trigonal",  "hexagonal",  "cubic"};
  return names[static_cast<int>(symmetry)];
}

std::string name_of(const Phase& phase) {
  const std::string number = std::to_string(phase.number);
  return phase.name.empty() || phase.name == number ? number : number + " " + phase.name;
}

/// The phases that have sites.
std::string phases_text(const std::vector<Phase>& phases, const std::vector<Index>& sites) {
  constexpr std::size_t most_listed = 12;
  std::vector<std::string> parts;
  for (std::size_t entry = 0; entry < phases.size() && parts.size() <= most_listed; ++entry)
    if (sites[entry] > 0)
      parts.push_back(name_of(phases[entry]) + " (" + name_of(phases[entry].symmetry) + ", " +
                      std::to_string(sites[entry]) + (sites[entry] == 1 ? " site)" : " sites)"));
  if (parts.size() > most_listed) parts.back() = "...";
  return join(parts, ", ");
}

bool has_several(const std::vector<Index>& sites_of_phases) {
  return std::count(sites_of_phases.begin(), sites_of_phases.end(), 0) + 1 < std::ssize(sites_of_phases);
}

/// The entry that --phase names; nothing if every phase is taken.
std::optional<std::size_t> chosen_phase(Request& request, const Raster& raster,
                                        const std::vector<Index>& sites) {
  const std::string wanted = lower_case(trim(request.options.phase));
  const std::string& listed = raster.facts.phases;

  if (wanted.empty() && has_several(sites)) {
    if (!raster.phases_are_groups)
      request.refuse("the map has several phases: " + listed + "; choose one with `phase` N, or `phase` all");
    request.warn("the groups " + listed + " are taken for one material; `phase` N keeps one");
  }
  if (wanted.empty() || wanted == "all") return std::nullopt;
  for (const bool by_name : {true, false}) {
    std::vector<std::size_t> matches;
    for (std::size_t entry = 0; entry < sites.size(); ++entry) {
      const Phase& phase = raster.phases[entry];
      if (sites[entry] > 0 &&
          (by_name ? lower_case(phase.name) == wanted : phase.number == parse_integer(wanted)))
        matches.push_back(entry);
    }
    if (matches.size() == 1) return matches.front();
  }
  request.refuse("`phase` " + printable(request.options.phase) +
                 " does not name one of the map's phases: " + listed);
}

void warn_of_phase(Request& request, const Phase& phase) {
  const Symmetry symmetry = phase.symmetry;
  const Vector3& axis = request.options.crystal_axis;
  const std::string statement = "phase " + name_of(phase) + " is " + name_of(symmetry);
  if (symmetry == Symmetry::hexagonal || symmetry == Symmetry::trigonal || symmetry == Symmetry::tetragonal) {
    if (axis[0] != 0 || axis[1] != 0)
      request.warn(statement + ", so its unique axis is c, not `crystal-axis`");
  } else if (symmetry != Symmetry::unstated) {
    request.warn(statement + ", not uniaxial; its crystal direction " + list_text(axis) +
                 " is taken for the axis");
  }
  if (!phase.warning.empty()) request.warn(phase.warning);
}

/// Makes the sites of the other phases non-indexed.
void keep_chosen_phase(Request& request, Raster& raster) {
  std::vector<Index> sites(raster.phases.size());
  for (const std::uint32_t axis : raster.axis_index)
    if (!is_hole(axis)) ++sites[raster.phase_of_axis[axis]];
  if (std::accumulate(sites.begin(), sites.end(), Index{0}) == 0)
    request.refuse("no point is indexed among the map's " + size_text(raster.lattice) + " sites");
  raster.facts.phases = phases_text(raster.phases, sites);
  const auto chosen = chosen_phase(request, raster, sites);
  for (std::size_t entry = 0; entry < sites.size(); ++entry)
    if (sites[entry] > 0 && chosen.value_or(entry) == entry) warn_of_phase(request, raster.phases[entry]);
  if (has_several(sites) && !request.options.phase.empty())
    raster.facts.phases += "; using " + (chosen ? name_of(raster.phases[*chosen]) : "all as one material");
  if (chosen)
    for (std::uint32_t& axis : raster.axis_index)
      if (!is_hole(axis) && raster.phase_of_axis[axis] != *chosen) axis = non_indexed;
}

/// Counts the holes, refuses too many, and returns 0 for each.
std::vector<std::uint8_t> mark_holes(const Request& request, Raster& raster) {
  MapFacts& facts = raster.facts;
  std::vector<std::uint8_t> indexed(raster.axis_index.size(), 1);
  for (std::size_t site = 0; site < indexed.size(); ++site)
    if (const std::uint32_t axis = raster.axis_index[site]; is_hole(axis)) {
      indexed[site] = 0;
      ++(axis == absent ? facts.absent : axis == void_site ? facts.voids : facts.non_indexed);
    }
  const double fraction = static_cast<double>(facts.filled()) / static_cast<double>(indexed.size());
  if (fraction > request.options.max_fill)
    request.refuse(std::to_string(facts.filled()) + " of " + std::to_string(indexed.size()) +
                   " sites have no axis (" + std::to_string(facts.non_indexed) +
                   " non-indexed or of another phase, " + std::to_string(facts.absent) + " absent, " +
                   std::to_string(facts.voids) + " void), more than `max-fill` " +
                   format_number(request.options.max_fill) + "; crop the map, or fill them with `max-fill` " +
                   format_number(std::ceil(100 * fraction) / 100));
  return indexed;
}

void drop_unused_axes(Raster& raster) {
  std::vector<std::uint32_t> new_entry(raster.axes.size());
  for (const std::uint32_t axis : raster.axis_index) new_entry[axis] = 1;
  if (std::find(new_entry.begin(), new_entry.end(), 0) == new_entry.end()) return;
  std::uint32_t kept = 0;
  for (std::size_t entry = 0; entry < new_entry.size(); ++entry)
    if (std::exchange(new_entry[entry], kept) != 0) raster.axes[kept++] = raster.axes[entry];
  raster.axes.resize(kept);
  raster.axes.shrink_to_fit();
  for (std::uint32_t& axis : raster.axis_index) axis = new_entry[axis];
}

}  // namespace

std::optional<Raster> read_scan_points(Request& request) {
  const std::string start = start_of(request.path);
  for (const Format* format : {&ctf_format, &ang_format}) {
    if (!format->recognises(request.path, start)) continue;
    request.ignores_positions = true;
    Raster raster = format->read(request);
    keep_chosen_phase(request, raster);
    std::erase_if(raster.axis_index, is_hole);
    drop_unused_axes(raster);
    return raster;
  }
  return std::nullopt;
}

void require_room(const Request& request, const Lattice& lattice, double bytes_a_site) {
  try {
    validate(lattice);
  } catch (const InputError& error) {
    request.refuse(error.what());
  }
  const std::string what = "a map of " + size_text(lattice) + " sites";
  if (lattice.sites() >= Index{non_indexed}) request.refuse(what + " is too large: the limit is 2^32 sites");
  require_memory(static_cast<double>(lattice.sites()) * bytes_a_site, request.path.string() + ": " + what);
}

std::string grid_text(const Lattice& lattice) {
  return size_text(lattice) + " sites, spacing " + list_text(lattice.spacing);
}

std::string site_text(const Lattice& lattice, Index site) {
  const auto [x, y, z] = lattice.coordinates(site);
  return "x=" + std::to_string(x) + ", y=" + std::to_string(y) + ", z=" + std::to_string(z);
}

}  // namespace formats

const std::vector<std::string>& frame_names() {
  static const std::vector<std::string> names{"as-written", "edax1",    "edax2",   "edax3",
                                              "edax4",      "oxford-x", "oxford-y"};
  return names;
}

Vector3 turned(const Vector3& axis, Frame frame) {
  const auto [x, y, z] = axis;
  switch (frame) {
    case Frame::edax1:
      return {y, x, -z};
    case Frame::edax2:
      return {-y, -x, -z};
    case Frame::edax3:
    case Frame::oxford_x:
      return {x, -y, -z};
    case Frame::edax4:
    case Frame::oxford_y:
      return {-x, y, -z};
    case Frame::as_written:
      break;
  }
  return axis;
}

std::optional<Crop> parse_crop(std::string_view text) {
  const auto ranges = split(text, ',');
  if (ranges.size() < 2 || ranges.size() > 3) return std::nullopt;
  Crop crop;
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    const auto ends = split(ranges[k], ':');
    if (ends.size() != 2) return std::nullopt;
    const std::string_view begin = trim(ends[0]), end = trim(ends[1]);
    crop.begin[k] = begin.empty() ? 0 : parse_integer(begin).value_or(-1);
    crop.end[k] = parse_integer(end);
    if (crop.begin[k] < 0 || (!end.empty() && crop.end[k].value_or(0) <= crop.begin[k])) return std::nullopt;
  }
  return crop;
}

std::string crop_text(const Crop& crop) {
  std::vector<std::string> ranges;
  for (int k = 0; k < 3; ++k) {
    const std::optional<Index>& end = crop.end[k];
    if (k < 2 || crop.begin[k] != 0 || end)
      ranges.push_back(std::to_string(crop.begin[k]) + ":" + (end ? std::to_string(*end) : ""));
  }
  return join(ranges, ",");
}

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
  using namespace formats;
  if (!(options.max_fill >= 0 && options.max_fill <= 1)) throw InputError("`max-fill` must be from 0 to 1");
  Request request{path, options, {}};
  request.options.crystal_axis = unit_crystal_axis(options.crystal_axis);
  Raster raster = read_raster(request);
  crop(request, raster);
  keep_chosen_phase(request, raster);
  std::vector<std::uint8_t> indexed = mark_holes(request, raster);
  if (raster.facts.filled() > 0) fill_holes(raster, indexed);
  drop_unused_axes(raster);
  if (options.frame != Frame::as_written)
    for (Vector3& axis : raster.axes) axis = turned(axis, options.frame);
  raster.facts.convention += "; frame " + frame_names()[static_cast<int>(options.frame)] + "; crystal axis " +
                             list_text(options.crystal_axis);
  if (notify)
    for (const std::string& warning : request.warnings) notify(warning);
  raster.other_files.insert(raster.other_files.begin(), path);
  return {raster.lattice,     std::move(raster.axes),  std::move(raster.axis_index), std::move(raster.grain),
          std::move(indexed), std::move(raster.facts), std::move(raster.other_files)};
}

}  // namespace grainspec
