#pragma once

#include <vector>

#include "study/extrapolation.hpp"

namespace grainspec {

/// The limit of one entry of sigma*, and where its error comes from.
struct EntryLimit {
  int row = 0;
  int column = 0;
  Complex value;
  // Half-widths of the real and the imaginary part.
  Complex sampling;
  Complex box;
  Complex lattice;
  Complex solver;
  // The shares of `sampling` that are the noise of the checks. Users see them as errors of the box and the
  // lattice.
  Complex box_noise;
  Complex lattice_noise;

  std::map<Rung, double> variances;        ///< Each term's share in the sampling error.
  std::map<Rung, double> check_variances;  ///< And in the noise of the checks, which may hide a bias.
  std::vector<double> box_bounds;          ///< Each refinement's share in the box's error.
  Extrapolation boxes;                     ///< Of the coarsest lattice.
  Extrapolation tail;                      ///< Of the lattices.
  std::vector<Complex> on_lattice;         ///< For an unbounded box, at each refinement.
  std::vector<Complex> on_lattice_stderr;

  [[nodiscard]] Complex error() const { return sampling + box + lattice + solver; }
};

/// What the terms say of the limit.
class Assessment {
 public:
  /// @param terms At least one.
  Assessment(const Terms& terms, const Traits& traits, Reading reading = Reading::cautious);

  [[nodiscard]] const EntryLimit& entry(int row, int column) const { return entries_(row, column); }
  /// The entry of the largest error.
  [[nodiscard]] const EntryLimit& worst() const;
  [[nodiscard]] Tensor tensor(Complex EntryLimit::*member) const;
  /// The size to which the target is relative.
  [[nodiscard]] double scale() const { return largest_entry(tensor(&EntryLimit::value)); }

 private:
  Matrix3<EntryLimit> entries_;
};

/// The quantile of Student's t at the normal law's quantile `z`, to 1 % from four degrees of freedom on.
[[nodiscard]] double student_quantile(double z, double degrees_of_freedom);

}  // namespace grainspec
