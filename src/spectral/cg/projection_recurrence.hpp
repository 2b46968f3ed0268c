#pragma once

#include "grainspec/spectral/quadrature.hpp"
#include "spectral/cg/conjugate_gradients.hpp"

namespace grainspec {

/// The recurrence of mu for any field of projections X1, on vectors of one number a site.
///
/// Conjugate gradients on K = (I + X1) / 2, which is never singular, are Lanczos steps on Gamma X1 Gamma.
/// With <X1> in front, their blocks make the tridiagonal J of X1 on the constant fields and the gradients.
/// Its Cholesky factor is the Recurrence: J_00 = beta_0^T beta_0, J_(j+1,j) = alpha_j beta_j and J_(j+1,j+1)
/// = alpha_j alpha_j^T + beta_(j+1)^T beta_(j+1). Calls are collective.
template <class Real>
class ProjectionRecurrence {
 public:
  ProjectionRecurrence(const Lattice& lattice, Discretisation discretisation, MPI_Comm group, FftPlan plan);

  /// @param halfway (I + X1) / 2, which must outlive the steps.
  /// @param mass <X1>
  void start(const SiteTensors& halfway, const RealTensor& mass);
  /// Not after the recurrence has ended. True if it changed the earlier steps too, within rounding.
  bool step();
  [[nodiscard]] const Recurrence& recurrence() const { return recurrence_; }
  /// The recurrence is that of X1 plus so much of the identity.
  [[nodiscard]] double shift() const { return shift_; }

  void transfer(StateStream& stream, bool with_vectors);
  void release() { gradients_.release(); }

 private:
  /// A block row of J.
  struct Blocks {
    RealTensor below, diagonal, live;
  };
  /// Takes in the rows that are new. True if it had to start again.
  bool factorise();

  ConjugateGradients<Real> gradients_;
  std::vector<Blocks> rows_;
  double shift_ = 0;  ///< Added to J's diagonal, which rounding may leave slightly indefinite.
  Recurrence recurrence_;
};

}  // namespace grainspec
