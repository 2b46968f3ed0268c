#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "grainspec/base/attributes.hpp"
#include "grainspec/base/error.hpp"
#include "grainspec/base/files.hpp"
#include "grainspec/medium/microstructure.hpp"

/// Orientation maps from other programs: see docs/formats.md.
namespace grainspec {

/// The half turn that takes the frame of a file's angles to the x, y, z of its map.
enum class Frame { as_written, edax1, edax2, edax3, edax4, oxford_x, oxford_y };

/// "as-written", "edax1" ... in the order of Frame.
[[nodiscard]] const std::vector<std::string>& frame_names();
[[nodiscard]] Vector3 turned(const Vector3& axis, Frame frame);

/// The sites begin[k] ... end[k] - 1 along each direction, from 0. With no end, up to the last.
struct Crop {
  std::array<Index, 3> begin{};
  std::array<std::optional<Index>, 3> end{};
};

/// `X0:X1,Y0:Y1[,Z0:Z1]`, where any number may be left out. Nothing for other text or an empty range.
[[nodiscard]] std::optional<Crop> parse_crop(std::string_view text);
/// The text that parse_crop reads.
[[nodiscard]] std::string crop_text(const Crop& crop);

/// Messages call these `phase`, `max-fill`, `frame`, `crystal-axis`, `crop` and `material-file`.
struct MapOptions {
  /// A phase's number or name, or "all". May be empty if the points have one phase.
  std::string phase;
  /// The largest fraction of the sites that may take the axis of their nearest indexed site.
  double max_fill = 0.2;
  Frame frame = Frame::as_written;
  /// In the crystal's Cartesian frame, where c is (0, 0, 1). Any length but zero.
  Vector3 crystal_axis{0, 0, 1};
  Crop crop;
  /// For a .vti. If empty, NAME.material.yaml or material.yaml beside it.
  Path material_file;
  /// Fills Map::orientations, at 32 bytes an entry. It is no option: a MediumSource sets it as it needs.
  bool with_orientations = false;
};

/// What was read, for the summary and the result file. The counts are of the lattice's sites, after the crop.
struct MapFacts {
  std::string format;      ///< "TSL .ang"
  std::string grid;        ///< "hexagonal, 231 rows of 104/103 points, resampled"
  std::string phases;      ///< "1 Ti (hexagonal, 340 points), 2 Ni (cubic, 700 points); using 1"
  std::string convention;  ///< "Bunge angles in radians; frame as-written; crystal axis 0,0,1"
  Index non_indexed = 0;   ///< With no orientation, or of another phase.
  Index absent = 0;        ///< With no row in the file.
  Index voids = 0;         ///< Outside every grain. Once filled, a void conducts.

  [[nodiscard]] Index filled() const { return non_indexed + absent + voids; }
  /// Each member, and filled(), as input_format, input_grid ... input_voids, input_filled.
  [[nodiscard]] Attributes attributes() const;
};

/// A map with an axis at every site.
struct Map {
  /// With the file's spacing, and always 3D: a plane map is one site thick.
  Lattice lattice;
  std::vector<Vector3> axes;              ///< Unit vectors.
  std::vector<std::uint32_t> axis_index;  ///< For each site, its entry of `axes`.
  /// For each site, the file's grain number, which is never negative; empty if the file has none.
  std::vector<std::int32_t> grain;
  /// For each site, 0 if its axis and grain come from the nearest indexed site, else 1.
  std::vector<std::uint8_t> indexed;
  MapFacts facts;
  /// Every file that was read, the map first. A checksum of the input must cover them all.
  std::vector<Path> files;

  std::vector<Quaternion> orientations{};     ///< For each of `axes`, if they were asked for.
  std::vector<std::int32_t> phase_of_axis{};  ///< For each of `axes`. A void that was filled has void_phase.
  std::vector<Phase> phases{};                ///< By ascending number.
};

/// Reads a file of any of the formats, chosen by content. Time and memory are linear in the points.
/// @param notify Receives the warnings, with no "warning:" in front. May be empty.
/// @throws InputError that names the file, the line or dataset, and the cause.
[[nodiscard]] Map read_map(const Path& path, const MapOptions& options = {}, const Notify& notify = {});

}  // namespace grainspec
