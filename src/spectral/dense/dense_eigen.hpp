#pragma once

#include <mpi.h>
#include <slepceps.h>

#include <functional>
#include <span>
#include <vector>

#include "grainspec/base/petsc.hpp"
#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// Every eigenpair of dense symmetric matrices of one size with a spectrum in [0, 1], by SLEPc: LAPACK on one
/// rank, ScaLAPACK on a group. The rows are shared evenly, whatever the slabs.
class DenseEigensolver {
 public:
  /// Writes the whole of the row `index`. It must not communicate.
  using RowWriter = std::function<void(Index index, std::span<double> row)>;

  /// Collective, and allocates little. @throws InputError for a SLEPc option with a bad value.
  DenseEigensolver(Index rows, MPI_Comm group);

  [[nodiscard]] Index rows() const { return rows_; }
  /// This rank's rows are consecutive, and start here.
  [[nodiscard]] Index first_row() const { return first_row_; }

  /// Collective. The eigenvalues in ascending order, bit for bit the same on every rank.
  /// @throws SharedFailure if any pair is missing.
  [[nodiscard]] std::vector<double> solve(const RowWriter& write_row);

  /// Collective. This rank's rows of the unit eigenvector `index`, valid until the next call.
  [[nodiscard]] std::span<const double> eigenvector(Index index);

  /// Bytes on the fullest rank.
  [[nodiscard]] static double memory(Index rows, int group_size);

  /// rows^2 must fit LAPACK's 32-bit integers.
  static constexpr Index most_rows = 46340;

 private:
  [[nodiscard]] Index local_rows() const { return std::clamp(rows_ - first_row_, Index{0}, share_); }
  void fill(const RowWriter& write_row);
  [[nodiscard]] petsc::Matrix matrix();

  MPI_Comm group_;
  Index rows_;
  /// PETSc hands ScaLAPACK only equal shares, so the matrix is padded with rows that couple to nothing.
  Index share_;
  Index padded_rows_;
  Index first_row_;
  std::vector<double> entries_;  ///< This rank's share, by columns.
  std::vector<PetscInt> order_;  ///< SLEPc's numbers of the eigenpairs, ascending.
  std::vector<double> eigenvector_entries_;
  petsc::Vector eigenvector_;
  petsc::Owned<EPS, EPSDestroy> solver_;
};

}  // namespace grainspec
