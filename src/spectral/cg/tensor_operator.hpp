#pragma once

#include <deque>

#include "spectral/cg/flux.hpp"
#include "spectral/state_stream.hpp"

namespace grainspec {

struct Grams {
  Tensor hermitian;  ///< q^H q
  Tensor plain;      ///< q^T q
};

/// A = H^T K H, where H = grad F^T R^-1 has orthonormal columns, in two halves that work in place on two
/// panels: q on the modes and s on the sites. Calls that return a matrix are collective.
template <class Real>
class TensorOperator {
 public:
  /// @param parts 1 for real tensors and 2 for complex ones.
  TensorOperator(const Lattice& lattice, Discretisation discretisation, int width, int parts, MPI_Comm group,
                 FftPlan plan);

  /// Reads the first column of F^T R^-1 q at one row of sites. `imaginary` is null for real tensors.
  using PotentialSink = std::function<void(Index first_site, const Real* real, const Real* imaginary)>;

  /// Sets s = grad^T K e_c for the directions from `first_direction` on. `tensors` must outlive their use.
  void load(const SiteTensors& tensors, int first_direction);
  /// q = R^-T F s fresh + q old
  Grams to_modes(const Tensor& fresh, const Tensor& old);
  /// q = q matrix
  Grams mix(const Tensor& matrix);
  /// s = grad^T K H q fresh + s old. Returns q^T R^-T F s. After to_modes().
  Tensor to_sites(const Tensor& fresh, const Tensor& old, const PotentialSink& sink = {});

  void transfer(StateStream& stream);

  [[nodiscard]] const PlaneLayout& layout() const { return parts_[0].poisson.layout(); }
  /// Bytes on the fullest rank of a group.
  [[nodiscard]] static double memory(const Lattice& lattice, Boundary boundary, int width, int parts,
                                     int group_size);

 private:
  struct Part {
    Part(const Lattice& lattice, Discretisation discretisation, int width, MPI_Comm group, FftPlan plan);
    SplitPoisson<Real> poisson;
    Aligned<Real> sites;  ///< s, [plane][y][column][run], and this slab's share of the plane above it.
    Aligned<Real> flux, row_carries, plane_carry;
  };

  [[nodiscard]] Index planes() const { return parts_[0].poisson.planes(); }
  [[nodiscard]] bool is_complex() const { return parts_.size() == 2; }
  [[nodiscard]] FluxBand<Real> band_of(Band band, const std::array<Update, 2>& update);
  [[nodiscard]] Grams summed(const RealTensor& real, const RealTensor& imaginary);
  void keep_real_potential();
  /// phi^T s on those rows of a plane of sites.
  [[nodiscard]] Tensor overlap(std::array<const Real*, 2> potential, Band rows) const;

  Scheme scheme_;
  MPI_Comm group_;
  std::deque<Part> parts_;
  Aligned<Real> unpacked_;
  Aligned<Real> real_potential_;  ///< Waits for the imaginary part: [plane][y][column][ghost_run].
  const SiteTensors* tensors_ = nullptr;
  const std::uint32_t* unpacked_row_ = nullptr;
};

}  // namespace grainspec
