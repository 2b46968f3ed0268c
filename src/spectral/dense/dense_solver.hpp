#pragma once

#include <mpi.h>

#include <optional>
#include <vector>

#include "grainspec/spectral/measure.hpp"
#include "spectral/dense/band_reduction.hpp"
#include "spectral/dense/tridiagonal_eigen.hpp"

namespace grainspec {

/// A symmetric block A with its spectrum in [0, 1], and the columns B that give its atoms their amplitudes.
/// Every rank of a group can write any row of A, and holds all of B.
struct DenseProblem {
  RowWriter write_row;
  std::vector<Vector3> start;  ///< The rows of B, as many as A has.
};

/// Asks for (1 - z A)^-1 times a column of B.
struct Forcing {
  Complex contrast;  ///< z
  int direction;
};

/// Whole, and the same on every rank.
struct DenseAnswer {
  std::vector<Atom> atoms;        ///< (lambda, B^T w) for every eigenpair, ascending.
  std::vector<Complex> response;  ///< Empty without a Forcing.
};

/// The measure and the response of a dense block of any size. The group reduces the block to a band, which
/// its first rank makes tridiagonal and hands to SLEPc. B is carried along, so that the block's own
/// eigenvectors are never formed.
class DenseSolver {
 public:
  /// Allocates little. @throws InputError for a SLEPc option with a bad value.
  DenseSolver(Index likely_rows, MPI_Comm group)
      : group_(group), eigensolver_(static_cast<int>(likely_rows)) {}

  /// Collective. @throws SharedFailure if any eigenpair is missing.
  [[nodiscard]] DenseAnswer solve(const DenseProblem& problem, std::optional<Forcing> forcing = {});

  /// Bytes of address space on the group's first rank, or on any other.
  [[nodiscard]] static double memory(Index rows, int group_size, bool first_rank);

  static constexpr Index most_rows = TridiagonalEigensolver::most_rows;

 private:
  MPI_Comm group_;
  TridiagonalEigensolver eigensolver_;  ///< Kept, with its work space, while the rows stay the same.
};

}  // namespace grainspec
