#pragma once

#include <vector>

#include "lattice/lines/points.hpp"

/// Moves one batch of lines between a plane and points. Of a batch of rows, the first W are the real parts
/// and the next W the imaginary parts; those beyond `count` are zero, or are not written.
namespace grainspec {

/// The point for each place along a line.
template <class Real>
struct Route {
  /// Pads it to whole vectors with the point `spare`. @param signs None for 1.
  Route(std::vector<Index> points, Index spare, std::vector<Real> signs = {})
      : length(std::ssize(points)), point(std::move(points)), sign(std::move(signs)) {
    sign.resize(length, 1);
    sign.resize(simd::padded(length, simd::widest_of<Real>), 0);
    point.resize(sign.size(), spare);
  }

  Index length;
  std::vector<Index> point;
  std::vector<Real> sign;  ///< Applied on the way out of the points.
};

template <class Real>
void rows_to_points(Rows<const Real> rows, Index count, const Route<Real>& route, Real* points);
template <class Real>
void points_to_rows(const Real* points, const Route<Real>& route, Rows<Real> rows, Index count);

/// As untangle_rows() and tangle_rows(). Places 2 k and 2 k + 1 of the route lead to Z(k) and Z(n - k).
template <class Real>
void untangle_points(const Real* points, const Route<Real>& route, Rows<Real> modes, Index count);
template <class Real>
void tangle_points(Rows<const Real> modes, Index count, const Route<Real>& route, Real* points);

/// A batch of W or 2 W real columns. @param complex Adjacent ones are the parts of a complex column.
template <class Real>
void columns_to_points(Rows<const Real> rows, Index count, bool complex, const Route<Real>& route,
                       Real* points);
template <class Real>
void points_to_columns(const Real* points, const Route<Real>& route, bool complex, Rows<Real> rows,
                       Index count);

}  // namespace grainspec
