#pragma once

#include "grainspec/medium/medium.hpp"
#include "spectral/recurrence/stencils.hpp"
#include "spectral/state_stream.hpp"

namespace grainspec {

/// G = P^T grad F^T R^-1, the factor of the projected block Gamma1 = G G^T, with the two panels
/// that it works on in place: u on the sites, and SplitPoisson's p on the modes.
/// Gram matrices are summed over the group, so the calls that return one are collective.
template <class Real>
class BlockFactor {
 public:
  BlockFactor(const Lattice& lattice, Discretisation discretisation, int width, MPI_Comm group, FftPlan plan);

  /// `medium` must outlive its use. @throws Failure unless it is this rank's slab of the lattice.
  void set_medium(const Medium& medium);
  [[nodiscard]] int width() const { return poisson_.layout().width; }

  /// Updates p with G^T u as the input, and returns p^T p.
  RealTensor to_modes(const Update& update);
  /// Updates u with G p as the input, and returns u^T u.
  RealTensor to_sites(const Update& update);
  /// p = p * matrix and u = u * matrix. Each returns the new Gram matrix.
  RealTensor mix_modes(const RealTensor& matrix);
  RealTensor mix_sites(const RealTensor& matrix);

  /// Lets `access` read or replace each row of a column of u. Its first site is counted from the slab's.
  void visit_sites(const std::function<void(Index first_site, int column, std::span<Real>)>& access);
  /// u, then p.
  void transfer(StateStream& stream);

  /// Bytes on the fullest rank of a group.
  [[nodiscard]] static double memory(const Lattice& lattice, Boundary boundary, int width, int group_size);

 private:
  [[nodiscard]] PlaneAxes<Real> axes_of(Index plane);
  [[nodiscard]] RealTensor summed(RealTensor gram) const;

  Lattice lattice_;
  Scheme scheme_;
  MPI_Comm group_;
  SplitPoisson<Real> poisson_;
  Aligned<Real> sites_;  ///< u, [plane][y][column][run].
  Aligned<Real> unpacked_axes_, row_carries_, plane_carry_;
  const Medium* medium_ = nullptr;
  const std::uint32_t* unpacked_row_ = nullptr;
};

}  // namespace grainspec
