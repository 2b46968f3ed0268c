#pragma once

#include <limits>

#include "grainspec/medium/formats/map.hpp"
#include "medium/formats/rotation.hpp"
#include "medium/formats/symmetry.hpp"

/// The interface between read_map and the reader of each format.
namespace grainspec::formats {

/// What a medium needs of a map. The first two are as in MediumOptions.
struct Needs {
  bool keep_phases = false;
  bool keep_unindexed = false;
  bool draws_axes = false;  ///< A law replaces them.

  /// If not, grains or phases with no orientations will do.
  [[nodiscard]] bool orientations() const { return !keep_phases && !draws_axes; }
};

[[nodiscard]] Map read_map_for(const Needs& needs, const Path& path, const MapOptions& options,
                               const Notify& notify);

/// One call of read_map, as a reader sees it.
struct Request {
  Path path;
  MapOptions options;  ///< With a crystal axis of length 1.
  /// Held back until the map is accepted, so that a refusal is the only message.
  std::vector<std::string> warnings;
  /// A scan's points are not placed: they make one row of sites, in the file's order.
  bool ignores_positions = false;
  Needs needs{};

  void warn(const std::string& text) { warnings.push_back(path.string() + ": " + text); }
  [[noreturn]] void refuse(const std::string& cause) const { throw InputError(path.string() + ": " + cause); }
};

struct FilePhase {
  Index number = 1;
  std::string name{};
  Symmetry symmetry = Symmetry::unstated;
  std::string warning{};  ///< Given if the phase is used.

  /// @param written What the file gives for it, which draws a warning if it is unknown.
  void set_symmetry(Symmetry found, std::string_view written);
};

using PhaseEntry = std::uint16_t;
constexpr Index most_phases = std::numeric_limits<PhaseEntry>::max();

/// What Raster::axis_index holds at a site with no axis.
enum Hole : std::uint32_t { non_indexed = 0xFFFFFFFD, absent, void_site };
[[nodiscard]] constexpr bool is_hole(std::uint32_t axis_index) { return axis_index >= non_indexed; }

/// A map as its file has it: whole, with every phase, and with holes.
struct Raster {
  Lattice lattice;
  std::vector<Vector3> axes;
  std::vector<Quaternion> orientations;   ///< For each of `axes`.
  std::vector<PhaseEntry> phase_of_axis;  ///< For each of `axes`, its entry of `phases`.
  std::vector<std::uint32_t> axis_index;  ///< For each site, its entry of `axes` or a Hole.
  std::vector<std::int32_t> grain;        ///< For each site; or empty.
  std::vector<FilePhase> phases;
  /// The file does not say that `phases` are different materials, so by default they are one.
  bool phases_are_groups = false;
  bool keeps_orientations = true;  ///< If not, `orientations` stays empty.
  bool has_orientations = true;    ///< If not, `axes` and `orientations` hold stand-ins.
  bool grains_cover_holes =
      false;       ///< A non-indexed site lacks only its orientation: it lies in a known grain.
  MapFacts facts;  ///< The format, the grid and the file's own convention.
  std::vector<Path> other_files;

  void reserve(std::size_t entries) {
    axes.reserve(entries);
    if (keeps_orientations) orientations.reserve(entries);
    phase_of_axis.reserve(entries);
  }
  /// Returns the new entry.
  std::uint32_t add(const Orientation& orientation, PhaseEntry phase) {
    axes.push_back(orientation.axis);
    if (keeps_orientations) orientations.push_back(orientation.turn);
    phase_of_axis.push_back(phase);
    return static_cast<std::uint32_t>(axes.size() - 1);
  }
};

inline constexpr double bytes_an_orientation =
    sizeof(Orientation) + sizeof(PhaseEntry) + sizeof(std::int32_t);

struct Format {
  /// @param start The top of the file, decoded and in lower case.
  bool (*recognises)(const Path& path, std::string_view start);
  Raster (*read)(Request& request);
  bool is_scan = false;  ///< It heeds Request::ignores_positions.
  bool is_hdf5 = false;  ///< Then `start` is empty.
};

/// Nothing if the file is of none of them.
[[nodiscard]] const Format* format_of(const Path& path);

/// The indexed points of the chosen phase in an EBSD scan, wherever they lie, as `axis_index`.
/// Nothing for any other file.
[[nodiscard]] std::optional<Map> read_scan_points(Request& request);

/// Refuses a lattice that is invalid, or too large to number or to hold. Call it before allocating.
void require_room(const Request& request, const Lattice& lattice, double bytes_a_site);

/// Ends the refusal of a file that has grains but no orientations.
inline constexpr const char* draw_them = "; or give `orientations` a law to draw them from";

/// "201x101x1 sites, spacing 0.35,0.35,0.35"
[[nodiscard]] std::string grid_text(const Lattice& lattice);
/// "x=3, y=0, z=1"
[[nodiscard]] std::string site_text(const Lattice& lattice, Index site);
/// "0,0,1"
[[nodiscard]] std::string list_text(const Vector3& values);

}  // namespace grainspec::formats
