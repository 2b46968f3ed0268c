#pragma once

#include "grainspec/spectral/quadrature.hpp"
#include "spectral/recurrence/block_factor.hpp"
#include "spectral/recurrence/panel_qr.hpp"

namespace grainspec {

/// Block Lanczos on Gamma1 = G G^T, in Golub and Kahan's form, which needs two panels in place of three:
///   p_j alpha_j = G^T u_j - p_(j-1) beta_j^T,    u_(j+1) beta_(j+1) = G p_j - u_j alpha_j^T.
/// Calls are collective over the group, but for transfer_vectors().
template <class Real>
class BlockLanczos {
 public:
  BlockLanczos(const Lattice& lattice, Discretisation discretisation, int width, MPI_Comm group,
               FftPlan plan);

  /// Starts from the columns first_component ... of B[x, j] = n_j(x) / sqrt(V).
  /// @param room Steps that can then be taken without allocating.
  void start(const Medium& medium, int room, int first_component = 0);
  /// Not after the recurrence has ended.
  void step();
  [[nodiscard]] const Recurrence& recurrence() const { return recurrence_; }
  [[nodiscard]] Recurrence& recurrence() { return recurrence_; }

  /// The newest u is the factor's panel on the sites times this.
  [[nodiscard]] const RealTensor& site_normaliser() const { return site_normaliser_; }
  [[nodiscard]] BlockFactor<Real>& factor() { return factor_; }

  /// The state beside the recurrence. It can be replaced after start().
  void transfer_vectors(StateStream& stream);

 private:
  void take_sites(const RealTensor& gram);

  BlockFactor<Real> factor_;
  Recurrence recurrence_;
  RealTensor site_normaliser_, mode_normaliser_;
};

void transfer_recurrence(StateStream& stream, Recurrence& recurrence);

}  // namespace grainspec
