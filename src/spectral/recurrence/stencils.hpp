#pragma once

#include <cstdint>

#include "lattice/columns.hpp"
#include "lattice/split_poisson.hpp"

/// The differences, fused with the product by the axes, on a band of one plane.
namespace grainspec {

/// The axes of one plane, in the plane's own directions.
struct PlaneAxes {
  const Vector3* axes;
  const std::uint32_t* index;  ///< [y][x]
  /// The row of `index` whose weighted axes `unpacked` holds, or null. The stencils keep it up to date.
  const std::uint32_t** unpacked_row;
  double* unpacked;  ///< [direction][run], zero beyond the row's end.
};

/// What a band of voxels leaves for the sites one further along y and z.
struct Carries {
  double* rows;   ///< [column][2][run], then as much to spare.
  double* plane;  ///< [y][column][run]
};

/// rows = grad^T (n u), where u is the panel's plane, [y][column][run]. Bands must come in order.
void divergence_band(const PlaneLayout& layout, Scheme scheme, PlaneAxes axes, SplitPoisson::Band band,
                     const double* u, Carries carries, double* rows);

/// Updates u with n . grad phi as the input. Returns the band's share of u^T u.
RealTensor gradient_band(const PlaneLayout& layout, Scheme scheme, PlaneAxes axes, SplitPoisson::Band band,
                         const double* here, const double* above, const Update& update, double* u);

}  // namespace grainspec
