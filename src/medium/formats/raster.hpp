#pragma once

#include <limits>

#include "grainspec/medium/formats/map.hpp"

/// The interface between read_map and the reader of each format.
namespace grainspec::formats {

/// One call of read_map, as a reader sees it.
struct Request {
  Path path;
  MapOptions options;  ///< With a crystal axis of length 1.
  /// Held back until the map is accepted, so that a refusal is the only message.
  std::vector<std::string> warnings;
  /// A scan's points are not placed: they make one row of sites, in the file's order.
  bool ignores_positions = false;

  void warn(const std::string& text) { warnings.push_back(path.string() + ": " + text); }
  [[noreturn]] void refuse(const std::string& cause) const { throw InputError(path.string() + ": " + cause); }
};

enum class Symmetry { unstated, triclinic, monoclinic, orthorhombic, tetragonal, trigonal, hexagonal, cubic };

struct Phase {
  Index number = 1;
  std::string name{};
  Symmetry symmetry = Symmetry::unstated;
  std::string warning{};  ///< Given if the phase is used.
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
  std::vector<PhaseEntry> phase_of_axis;  ///< For each of `axes`, its entry of `phases`.
  std::vector<std::uint32_t> axis_index;  ///< For each site, its entry of `axes` or a Hole.
  std::vector<std::int32_t> grain;        ///< For each site; or empty.
  std::vector<Phase> phases;
  /// The file does not say that `phases` are different materials, so by default they are one.
  bool phases_are_groups = false;
  MapFacts facts;  ///< The format, the grid and the file's own convention.
  std::vector<Path> other_files;

  /// Returns the new entry.
  std::uint32_t add_axis(const Vector3& axis, PhaseEntry phase) {
    axes.push_back(axis);
    phase_of_axis.push_back(phase);
    return static_cast<std::uint32_t>(axes.size() - 1);
  }
};

struct Format {
  /// @param start The top of the file, decoded and in lower case.
  bool (*recognises)(const Path& path, std::string_view start);
  Raster (*read)(Request& request);
};

extern const Format ang_format, ctf_format, dream3d_format, tesr_format, vti_format;

/// The indexed points of the chosen phase in an .ang or .ctf scan, wherever they lie, as `axes`.
/// Nothing for any other file.
[[nodiscard]] std::optional<Raster> read_scan_points(Request& request);

/// Refuses a lattice that is invalid, or too large to number or to hold. Call it before allocating.
void require_room(const Request& request, const Lattice& lattice, double bytes_a_site);

/// "201x101x1 sites, spacing 0.35,0.35,0.35"
[[nodiscard]] std::string grid_text(const Lattice& lattice);
/// "x=3, y=0, z=1"
[[nodiscard]] std::string site_text(const Lattice& lattice, Index site);

/// Gives each hole the axis and grain of the nearest site that has one, by Euclidean distance within the box.
/// @param indexed 0 at the holes; not all 0.
void fill_holes(Raster& raster, const std::vector<std::uint8_t>& indexed);

}  // namespace grainspec::formats
