#pragma once

#include <memory>

#include "base/aligned_array.hpp"
#include "lattice/lines/line_transform.hpp"
#include "lattice/plane_layout.hpp"

namespace grainspec {

/// One factor, along x or y, of a plane mode with the phase theta from site to site.
struct LineMode {
  double difference = 0;  ///< 4 sin^2(theta / 2), the symbol of D^T D.
  double average = 0;     ///< cos^2(theta / 2), the symbol of M^T M.
  double norm = 0;        ///< The factor that makes the transform orthogonal; 0 for a place that is unused.
};

/// The modes at `place` in a row of modes, and in row `row`.
[[nodiscard]] LineMode x_mode(const PlaneLayout& layout, Index place);
[[nodiscard]] LineMode y_mode(const PlaneLayout& layout, Index row);

/// A real transform of a plane that diagonalises its differences and averages, and its exact transpose.
/// A stack of planes of one row counts as so many rows.
template <class Real>
class PlaneTransform {
 public:
  PlaneTransform(const PlaneLayout& layout, FftPlan plan);

  // Forward: every band, then every strip.

  /// Room for the rows of one band, [y][column][run].
  [[nodiscard]] Real* band() { return band_.data(); }
  void take_band(Index first_row, Index rows);
  /// Returns the modes, [column][strip_length].
  [[nodiscard]] const Real* forward_strip(Index index, Index place_in_stack);

  // Transposed: every strip, then every band.

  [[nodiscard]] Real* strip(Index place_in_stack) {
    return along_y_ ? strip_.data() : spectrum_row(place_in_stack);
  }
  void take_strip(Index index);
  /// @param sites The band's rows, [y][column][ghost_run].
  void backward_band(Index first_row, Index rows, Real* sites);

  /// Bytes for the work space and tables of the lanes, at most.
  [[nodiscard]] static double memory(const PlaneLayout& layout);

 private:
  [[nodiscard]] Real* spectrum_row(Index row) {
    return spectrum_.data() + row * layout_.width * spectrum_run_;
  }

  PlaneLayout layout_;
  Index spectrum_run_;  ///< Numbers that store a row of modes.
  Aligned<Real> band_;
  Aligned<Real> spectrum_;  ///< The plane, transformed along x alone.
  Aligned<Real> strip_;
  std::unique_ptr<LineTransform<Real>> along_x_, along_y_;
};

}  // namespace grainspec
