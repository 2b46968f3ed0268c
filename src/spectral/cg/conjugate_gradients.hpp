#pragma once

#include <memory>

#include "spectral/cg/tensor_operator.hpp"

namespace grainspec {

/// What the last half steps of conjugate gradients found. A deflated column of q is zero, and so are its rows
/// and columns here.
struct CgState {
  std::int64_t steps = 0;
  std::int64_t restarts = 0;  ///< If not 0, the next p is q itself.
  Tensor normaliser;          ///< q is the stored panel times this.
  Tensor residual;            ///< Y
  Tensor reduction;           ///< F
  Tensor gram;                ///< G
  Tensor carried;             ///< N
  Tensor energy;              ///< q^T A q
  Tensor pivot;               ///< D
  Tensor stride;              ///< C
  Tensor integral;
  double travelled =
      0;  ///< The sum of |C Y|^2 |G^-1| over the steps. Rounding costs the integral in proportion.
};

/// Conjugate gradients for A X = B on a panel of columns, where B = H^T K e / sqrt(V), so that
/// K* = <K> - B^T A^-1 B. Products are not conjugated, which for complex K is COCG. The residual is q Y with
/// orthonormal q (Dubrulle), and A p is kept in place of the search panel p (Chronopoulos and Gear):
///   p_j = q_j + p_(j-1) N_j,    X += p_j C_j Y_j,    q_(j+1) F = q_j - A p_j C_j,    Y_(j+1) = F Y_j,
/// with G = q^T q, D = q^T A p = p^T A p, C = D^-1 G and N_(j+1) = G_j^-1 F^T G_(j+1). Calls are collective.
template <class Real>
class ConjugateGradients {
 public:
  ConjugateGradients(const Lattice& lattice, Discretisation discretisation, int width, int parts,
                     MPI_Comm group, FftPlan plan);

  /// Starts on the directions from `first_direction` on, with the step that reduce() takes.
  /// @param singular Some K are zero.
  void start(const SiteTensors& tensors, int first_direction, bool singular);

  // A step is explore(), then reduce(). The state can be saved between them.

  /// Applies A to the residual, which gives the next p and C. Not once it has ended.
  void explore(const typename TensorOperator<Real>::PotentialSink& sink = {});
  /// Moves along p, and finds the new residual.
  void reduce();

  [[nodiscard]] int steps() const { return static_cast<int>(state_.steps); }
  /// The residual is zero, up to rounding.
  [[nodiscard]] bool has_ended() const { return state_.normaliser == Tensor{}; }
  /// B^T X. Its error is R^T A^-1 R for the residual R.
  [[nodiscard]] const Tensor& integral() const { return state_.integral; }
  /// The squared length of the residual's longest column.
  [[nodiscard]] double squared_residual() const;

  [[nodiscard]] const CgState& state() const { return state_; }
  /// 1 on the diagonal for each column of q that is not deflated.
  [[nodiscard]] Tensor live() const;

  /// The state can be replaced after start().
  void transfer(StateStream& stream, bool with_vectors);
  /// Frees the panels until the next start().
  void release() { operator_.reset(); }

 private:
  /// Returns the factor, and sets the normaliser and G.
  Tensor orthonormalise(Grams grams);
  [[nodiscard]] Tensor inverse_on_live(const Tensor& matrix) const;
  /// What the next step adds to CgState::travelled.
  [[nodiscard]] double detour() const;
  [[nodiscard]] bool is_near_breakdown() const;
  void reorthogonalise(const Tensor& last_inverse_gram);
  void drop_converged_columns();

  std::function<std::unique_ptr<TensorOperator<Real>>()> make_operator_;
  std::unique_ptr<TensorOperator<Real>> operator_;
  int width_;
  double root_of_sites_;
  bool singular_ = false;
  bool is_complex_ = false;
  double distance_ = 1;
  CgState state_;
};

}  // namespace grainspec
