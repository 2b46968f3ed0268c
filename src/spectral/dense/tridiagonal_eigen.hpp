#pragma once

#include <slepceps.h>

#include <vector>

#include "grainspec/base/petsc.hpp"
#include "spectral/dense/band_matrix.hpp"

namespace grainspec {

/// Every eigenpair of symmetric tridiagonal matrices of one size, by SLEPc, on this rank alone.
class TridiagonalEigensolver {
 public:
  /// Allocates little. @throws InputError for a SLEPc option with a bad value.
  explicit TridiagonalEigensolver(int rows);

  [[nodiscard]] int rows() const { return rows_; }

  /// Returns the eigenvalues, in any order, and replaces `carried` by W^T carried, where W's columns are
  /// the unit eigenvectors. @throws Failure if any pair is missing.
  [[nodiscard]] std::vector<double> solve(const Tridiagonal& matrix, const lapack::View& carried);

  /// Bytes of address space.
  [[nodiscard]] static double memory(Index rows);

  /// rows^2 must fit LAPACK's 32-bit integers.
  static constexpr Index most_rows = 46340;

 private:
  [[nodiscard]] std::vector<double> solve_by_eps(const Tridiagonal& matrix, const lapack::View& carried);
  [[nodiscard]] std::vector<double> solve_by_ds(const Tridiagonal& matrix, const lapack::View& carried) const;

  int rows_;
  petsc::Owned<EPS, EPSDestroy> solver_;
};

}  // namespace grainspec
