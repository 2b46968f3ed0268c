#pragma once

#include <mpi.h>

#include <memory>
#include <vector>

#include "grainspec/lattice/discretisation.hpp"
#include "grainspec/medium/medium.hpp"
#include "grainspec/spectral/measure.hpp"

namespace grainspec {

struct ExactResponse {
  Measure mu;
  /// u = (1 - z Gamma1)^-1 n_k at the sites of this rank's slab.
  std::vector<Complex> response;
};

/// The paper's projection method: every eigenpair of a measure's own projected block.
/// Calls are collective, media hold slab_of(lattice, rank, ranks), and every rank gets the whole measure.
/// It starts PETSc if need be, and must be destroyed before MPI ends. SLEPc's options apply.
class ExactMethod {
 public:
  ExactMethod(const Lattice& lattice, Discretisation discretisation, MPI_Comm group);
  ExactMethod(const ExactMethod&) = delete;
  ExactMethod& operator=(const ExactMethod&) = delete;
  ~ExactMethod();

  [[nodiscard]] Measure measure(const Medium& medium, MeasureKind kind);
  /// mu and, from the same block, the response to a unit mean field along `direction`.
  [[nodiscard]] ExactResponse respond(const Medium& medium, Complex contrast, int direction);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// The block that ExactMethod diagonalises, for a medium that holds the whole lattice: symmetric, with
/// block_rows() squared entries. For mu it is Gamma1 = P^T Gamma P. Only this rank takes part.
[[nodiscard]] std::vector<double> dense_block(const Medium& medium, Discretisation discretisation = {},
                                              MeasureKind kind = MeasureKind::mu);

/// Rows of the block: the sites for mu and kappa, dim - 1 times as many for alpha and eta.
[[nodiscard]] Index block_rows(const Lattice& lattice, MeasureKind kind);

/// @throws InputError if SLEPc cannot index a block of so many rows.
void require_exact_size(Index rows);

/// Bytes that the fullest rank of a group needs, when the largest block has `rows` rows.
[[nodiscard]] double exact_memory(const Lattice& lattice, Index rows, int group_size);

}  // namespace grainspec
