#pragma once

#include <mpi.h>
#include <slepceps.h>

#include <functional>
#include <span>
#include <vector>

#include "grainspec/base/petsc.hpp"
#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// Every eigenpair of dense symmetric matrices of one size, by SLEPc: LAPACK on one rank, ScaLAPACK on a
/// group. The rows are shared evenly, whatever the slabs. All calls that are not getters are collective.
class DenseEigensolver {
 public:
  /// Writes the whole of the row `index`. It must not communicate.
  using RowWriter = std::function<void(Index index, std::span<double> row)>;

  DenseEigensolver(Index rows, MPI_Comm group);

  [[nodiscard]] Index rows() const { return rows_; }
  /// This rank's rows are first_row() ... first_row() + local_rows() - 1.
  [[nodiscard]] Index first_row() const { return first_row_; }
  [[nodiscard]] Index local_rows() const { return std::ssize(eigenvector_entries_); }

  /// The eigenvalues, bit for bit the same on every rank. @throws Failure if any pair is missing.
  [[nodiscard]] std::vector<double> solve(const RowWriter& write_row);

  /// This rank's rows of the unit eigenvector `index`, valid until the next call.
  [[nodiscard]] std::span<const double> eigenvector(Index index);

  /// Bytes on the fullest rank.
  [[nodiscard]] static double memory(Index rows, int group_size);

  /// rows^2 must fit LAPACK's 32-bit integers.
  static constexpr Index most_rows = 46340;

 private:
  void fill(const RowWriter& write_row);

  MPI_Comm group_;
  Index rows_;
  Index first_row_ = 0;
  std::vector<double> entries_;  ///< This rank's rows, by columns.
  std::vector<double> eigenvector_entries_;
  petsc::Vector eigenvector_;
  petsc::Owned<EPS, EPSDestroy> solver_;
};

}  // namespace grainspec
