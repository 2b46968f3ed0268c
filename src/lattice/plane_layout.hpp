#pragma once

#include "grainspec/lattice/discretisation.hpp"
#include "grainspec/lattice/lattice.hpp"

namespace grainspec {

/// How one plane of a panel of `width` columns lies in memory, as sites and as modes.
///
/// Here x, y and z are the plane's own: z is the slab direction, and y the remaining one, so that a flat
/// lattice has planes of one row. Sites are stored [y][column][x]. Modes are cut into strips, ranges of
/// kx with every ky, which fit in the nearest cache.
struct PlaneLayout {
  PlaneLayout(const Lattice& lattice, Boundary boundary, int columns, Index number_bytes = sizeof(double));

  int width;
  std::array<int, 3> direction;  ///< The lattice's direction for x, y and z.
  Index nx, ny, nz;
  std::array<bool, 3> pinned;    ///< Zero at coordinate 0: sines in place of Fourier modes.
  Vector3 reciprocal_spacing;    ///< length_unit / h, and 0 along a direction of one site.
  double length_unit;            ///< The finest spacing.
  std::array<bool, 2> in_lanes;  ///< Along x and y: lines go side by side through the lanes, and not to FFTW.

  Index run;        ///< Numbers that store a row of sites.
  Index ghost_run;  ///< The same, with room to repeat site 0 behind the last.
  Index band_rows;  ///< Rows of y that are transformed together: a band.
  Index stack;      ///< Planes that make one band: more than one only if each is a single row.
  Index mode_run;   ///< Numbers that a row's modes fill.
  Index strip_run;  ///< Of those, a strip has this many.
  Index strips;
  Index strip_length;  ///< Numbers that store one column of a strip.

  [[nodiscard]] Index site_numbers() const { return ny * width * run; }
  /// Mode slots of one column, with padding.
  [[nodiscard]] Index modes() const { return strips * strip_length; }
  [[nodiscard]] Index slot(Index row, Index place) const {
    return place / strip_run * strip_length + row * strip_run + place % strip_run;
  }
};

}  // namespace grainspec
