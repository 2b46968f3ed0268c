#pragma once

#include <optional>

#include "base/aligned_array.hpp"
#include "base/fft.hpp"
#include "lattice/plane_layout.hpp"

namespace grainspec {

/// One factor, along x or y, of a plane mode with the phase theta from site to site.
struct LineMode {
  double difference = 0;  ///< 4 sin^2(theta / 2), the symbol of D^T D.
  double average = 0;     ///< cos^2(theta / 2), the symbol of M^T M.
  double norm = 0;        ///< The factor that makes the transform orthogonal; 0 for a place that is unused.
};

/// A real transform of a plane that diagonalises its differences and averages, and its exact transpose.
///
/// Two real rows go through one complex transform, and are then told apart by their symmetry: that is
/// two to four times faster than FFTW's real transforms under FFTW_ESTIMATE. Sine transforms are complex
/// transforms of the odd extension, for the same reason.
class PlaneTransform {
 public:
  PlaneTransform(const PlaneLayout& layout, FftPlan plan);

  /// The modes at `place` in a row of modes, and in row `row`.
  [[nodiscard]] LineMode x_mode(Index place) const;
  [[nodiscard]] LineMode y_mode(Index row) const;

  // Forward: every band, then every strip.

  /// Room for the rows of one band, [y][column][run].
  [[nodiscard]] double* band() { return band_.data(); }
  void take_band(Index first_row, Index rows);
  /// Returns the modes, [column][strip_length].
  [[nodiscard]] const double* forward_strip(Index index);

  // Transposed: every strip, then every band.

  [[nodiscard]] double* strip() { return columns_ ? strip_.data() : spectrum_.data(); }
  void take_strip(Index index);
  /// @param sites The band's rows, [y][column][ghost_run].
  void backward_band(Index first_row, Index rows, double* sites);

 private:
  struct Plans {
    BatchedFft forward;
    BatchedFft backward;
  };
  void sine_rows(const double* from, Index from_run, double* to, Index to_run, Index lines);
  void sine_columns(const double* from, Index from_run, double* to, Index to_run);
  void clear_unused_pairs(Index lines);

  PlaneLayout layout_;
  Index row_length_;    ///< Of the complex transform along x.
  Index pair_run_;      ///< Doubles that store a pair of rows.
  Index pairs_;         ///< In a band.
  Index spectrum_run_;  ///< Doubles that store a row of modes.
  AlignedArray band_, paired_, transformed_;
  AlignedArray spectrum_;  ///< The plane, transformed along x alone.
  AlignedArray strip_, extended_;
  std::optional<Plans> rows_, columns_;
};

}  // namespace grainspec
