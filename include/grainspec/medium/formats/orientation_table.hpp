#pragma once

#include <string>
#include <vector>

#include "grainspec/base/error.hpp"
#include "grainspec/base/files.hpp"
#include "grainspec/medium/microstructure.hpp"

namespace grainspec {

/// Measured axes with no positions.
struct OrientationTable {
  std::vector<Vector3> axes;               ///< Unit vectors; at least one.
  std::vector<double> weights;             ///< One for each axis, none negative, with sum 1.
  std::string convention;                  ///< "quaternions w,x,y,z, weighted by column 5"
  std::vector<Quaternion> orientations{};  ///< One for each axis; empty if the table holds only axes.
};

/// Messages call these `orientation-columns`, `crystal-axis` and `phase`.
struct OrientationTableOptions {
  /// What each column holds, in order and joined by commas, in place of the file's header:
  /// `x,y,z`, `phi1,Phi,phi2`, `qw,qx,qy,qz`, `r1,r2,r3`, `azimuth,colatitude` or `azimuth,latitude`;
  /// `weight`; `phase`; `-` for a column to skip. An angle's name may end in `_deg` or `_rad`. If empty, the
  /// header or the values must tell.
  std::string columns;
  /// As in MapOptions. Only Bunge angles and quaternions can give an axis other than c.
  Vector3 crystal_axis{0, 0, 1};
  /// For a scan, or a table with a column `phase`: the value to keep, or "all". If empty, it must have only
  /// one.
  std::string phase{};
};

/// Reads a table, a VPSC texture, or the indexed points of an EBSD scan.
/// @param notify Told what was inferred from the values. May be empty.
/// @throws InputError that names the file, the line and the cause.
[[nodiscard]] OrientationTable read_orientation_table(const Path& path,
                                                      const OrientationTableOptions& options = {},
                                                      const Notify& notify = {});

}  // namespace grainspec
