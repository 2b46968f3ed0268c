#pragma once

#include <vector>

#include "spectral/recurrence/lanczos.hpp"
#include "spectral/recurrence/resolvent.hpp"

namespace grainspec {

/// u = (1 - z Gamma1)^-1 n_k from a real recurrence of one column. The Galerkin solution is summed as the
/// steps go, so no basis is kept. Calls are collective.
class Response {
 public:
  /// `medium` must outlive it.
  Response(const Medium& medium, Discretisation discretisation, Complex contrast, int direction,
           MPI_Comm group, FftPlan plan);

  /// Not once the residual is 0.
  void step();
  [[nodiscard]] int steps() const { return lanczos_.recurrence().steps(); }
  /// Its root mean square, as the recurrence predicts it.
  [[nodiscard]] double residual() const { return std::abs(resolvent_.residual()(0, 0)); }
  /// u at the sites of the slab.
  [[nodiscard]] std::vector<Complex> release() { return std::move(solution_); }
  void transfer(StateStream& stream);

 private:
  Complex contrast_;
  BlockLanczos<double> lanczos_;
  Resolvent resolvent_;
  double root_of_sites_;
  Index plane_sites_;
  std::vector<Complex> search_, solution_;
};

}  // namespace grainspec
