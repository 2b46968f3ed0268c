#pragma once

#include "grainspec/lattice/lattice.hpp"
#include "spectral/cg/conjugate_gradients.hpp"

namespace grainspec {

/// The fluctuating potential for a unit mean field, by conjugate gradients on one column, summed on the sites
/// as the steps go. Calls are collective.
class PotentialSolve {
 public:
  /// `tensors` must outlive it.
  PotentialSolve(const Lattice& lattice, Discretisation discretisation, const SiteTensors& tensors,
                 bool singular, int direction, MPI_Comm group, FftPlan plan);

  /// Not once the residual is 0.
  void step();
  [[nodiscard]] int steps() const { return gradients_.steps(); }
  /// The root mean square of Gamma K E, as the recurrence predicts it.
  [[nodiscard]] double residual() const { return std::sqrt(gradients_.squared_residual()); }
  /// phi, of least norm, at the sites of the slab.
  [[nodiscard]] std::vector<Complex> release() { return std::move(solution_); }
  void transfer(StateStream& stream);

 private:
  void explore();

  Lattice lattice_;
  ConjugateGradients<double> gradients_;
  double scale_;  ///< phi = scale F^T R^-1 X
  std::vector<Complex> search_, solution_;
};

}  // namespace grainspec
