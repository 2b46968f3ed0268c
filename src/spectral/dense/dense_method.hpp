#pragma once

#include <mpi.h>

#include <memory>
#include <span>
#include <vector>

#include "grainspec/lattice/discretisation.hpp"
#include "grainspec/medium/medium.hpp"
#include "grainspec/spectral/measure.hpp"

namespace grainspec {

struct DenseResponse {
  Measure mu;
  /// u = X1 E = (1 - z X1 Gamma X1)^-1 X1 e_k on this rank's slab: dim numbers a site, adjacent.
  std::vector<Complex> response;
};

/// ExactMethod for any field of projections X1. The medium gives the lattice, the slab and `axis_index`; its
/// axes are not read. `x1` holds a projection, of rank 0 to dim, for each entry that `axis_index` names.
/// Calls are collective, and every rank gets the whole measure. It must be destroyed before MPI ends.
class DenseMethod {
 public:
  DenseMethod(const Lattice& lattice, Discretisation discretisation, MPI_Comm group);
  DenseMethod(const DenseMethod&) = delete;
  DenseMethod& operator=(const DenseMethod&) = delete;
  ~DenseMethod();

  /// One atom for each row of the block: the ranks of X1 (for alpha and eta, of I - X1), summed over the
  /// sites. So it may have NO atom. exact_memory() gives the bytes for so many rows.
  /// @throws InputError if require_exact_size() refuses them.
  [[nodiscard]] Measure measure(const Medium& medium, std::span<const RealTensor> x1, MeasureKind kind);
  /// mu and, from the same block, the response to a unit mean field along `direction`.
  [[nodiscard]] DenseResponse respond(const Medium& medium, std::span<const RealTensor> x1, Complex contrast,
                                      int direction);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// By how many bytes a group's first rank, which alone holds eigenvectors, exceeds each of the others.
[[nodiscard]] double first_rank_excess(Index rows, int group_size);

}  // namespace grainspec
