#pragma once

#include <functional>
#include <span>
#include <vector>

#include "grainspec/base/error.hpp"
#include "lattice/plane_transform.hpp"
#include "lattice/recursions.hpp"
#include "lattice/slab_scan.hpp"

namespace grainspec {

/// Rows first_row ... end_row - 1 of a plane, counted from the slab's first.
struct Band {
  Index plane;
  Index first_row;
  Index end_row;
};

/// The Poisson solve in two halves, for a panel of columns held in slabs.
///
/// The plane transform F leaves, for each mode, a M^T M + b D^T D along z, with M the average and D the
/// difference. That is R^T R for R = g (1 - r S), where S is the shift, g = sqrt(a) / 2 + sqrt(b) and
/// r = (sqrt(b) - sqrt(a) / 2) / g. absorb() applies R^-T F, and emit() applies its transpose F^T R^-1.
/// Between the two lies the panel p, whose dot products are those of the potentials' gradients.
///
/// Both halves reach one plane beyond the slab, which takes the place of a halo. Lengths are in
/// PlaneLayout::length_unit.
template <class Real>
class SplitPoisson {
 public:
  /// Writes the right-hand side to `rows`, [y][column][run]. It is called in order, and last of all for
  /// the plane above the slab, to which it gives this slab's contribution.
  using Source = std::function<void(Band, Real* rows)>;
  /// Reads the potential on its plane and the one above, [y][column][ghost_run], at the band's rows and
  /// the next row. Planes come from the top down.
  using Sink = std::function<void(Band, const Real* here, const Real* above)>;

  SplitPoisson(const Lattice& lattice, Discretisation discretisation, int width, MPI_Comm comm, FftPlan plan);

  [[nodiscard]] const PlaneLayout& layout() const { return layout_; }
  [[nodiscard]] Index planes() const { return slab_.planes(); }

  /// Collective. Updates p with R^-T F f as the input. Returns this slab's share of p^T p.
  RealTensor absorb(const Source& source, const Update& update);
  /// p = p * matrix. Returns this slab's share of p^T p.
  RealTensor mix(const RealTensor& matrix);
  /// The modes kx = 0 and nx / 2 of a real plane are conjugate at ky and -ky. emit() does not see what
  /// rounding adds to p against that, so a recurrence may amplify it. This takes it out, before an absorb().
  void restore_symmetry();
  /// Collective. Makes the next emit() orthogonal to the null space, in place of pinning it.
  void choose_least_norm();
  /// After absorb().
  void emit(const Sink& sink);

  /// Lets `access` read or replace p, one row of modes at a time, in an order that no tuning changes.
  void visit(const std::function<void(std::span<Real>)>& access);

  /// p, and what emit() starts from, in groups of rows. A change of columns must go to both.
  [[nodiscard]] std::span<Real> panel() { return {panel_.data(), static_cast<std::size_t>(panel_.size())}; }
  [[nodiscard]] std::span<double> ends() {
    return {scan_.ends().data(), static_cast<std::size_t>(2 * layout_.width * layout_.modes())};
  }

  /// Bytes that a slab of so many planes needs.
  [[nodiscard]] static double memory(const PlaneLayout& layout, Index planes);

 private:
  static constexpr Index group = simd::widest_of<Real>;
  static constexpr bool single = sizeof(Real) < sizeof(double);

  [[nodiscard]] ModeRange<Real> range(Index first_group, Index groups);
  [[nodiscard]] ModeRange<Real> strip(Index index);
  [[nodiscard]] Real* panel_at(Index plane, Index mode);

  struct Coefficients {
    AlignedArray ratio;
    Aligned<float> narrow_ratio;
    Aligned<Real> scale;
    std::vector<int> reach;
    std::vector<std::uint8_t> slow;
  };
  [[nodiscard]] Coefficients coefficients(Scheme scheme) const;

  PlaneLayout layout_;
  MPI_Comm comm_;
  Slab slab_;
  PlaneTransform<Real> transform_;
  Coefficients modes_;
  SlabScan scan_;
  Aligned<Real> panel_;  ///< p, [plane][group][column][lane].
  AlignedArray running_, power_;
  Aligned<float> narrow_running_, narrow_power_;  ///< Empty for a panel of doubles.
  Aligned<Real> here_, above_;                    ///< The potential on this stack of planes, and on the last.
};

}  // namespace grainspec
