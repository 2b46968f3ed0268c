#pragma once

#include <cstdint>

#include "lattice/columns.hpp"
#include "lattice/split_poisson.hpp"

/// The differences, fused with the product by the axes, on a band of one plane.
namespace grainspec {

/// The axes of one plane, in the plane's own directions.
template <class Real>
struct PlaneAxes {
  const Vector3* axes;
  const std::uint32_t* index;  ///< [y][x]
  /// The row of `index` whose weighted axes `unpacked` holds, or null. The stencils keep it up to date.
  const std::uint32_t** unpacked_row;
  Real* unpacked;  ///< [direction][run], zero beyond the row's end.
};

/// What a band of voxels leaves for the sites one further along y and z.
template <class Real>
struct Carries {
  Real* rows;   ///< [column][2][run], then as much to spare.
  Real* plane;  ///< [y][column][run]
};

/// rows = grad^T (n u), where u is the panel's plane, [y][column][run]. Bands must come in order.
template <class Real>
void divergence_band(const PlaneLayout& layout, Scheme scheme, PlaneAxes<Real> axes, Band band, const Real* u,
                     Carries<Real> carries, Real* rows);

/// Updates u with n . grad phi as the input. Returns the band's share of u^T u.
template <class Real>
RealTensor gradient_band(const PlaneLayout& layout, Scheme scheme, PlaneAxes<Real> axes, Band band,
                         const Real* here, const Real* above, const Update& update, Real* u);

}  // namespace grainspec
