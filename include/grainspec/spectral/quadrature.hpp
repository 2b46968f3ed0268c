#pragma once

#include <span>
#include <vector>

#include "grainspec/spectral/measure.hpp"

namespace grainspec {

/// What m block Lanczos steps leave: T = L L^T for a lower block bidiagonal L, so that T's blocks are
///   T(j, j) = alpha_j^T alpha_j + beta_j beta_j^T   and   T(j + 1, j) = beta_(j+1) alpha_j,
/// where the term in beta_0 is left out: beta_0 is B in T's basis instead, B = u_0 beta_0.
/// Blocks are dim x dim. A deflated direction has a zero row in its block, and zero rows and columns in T.
/// The blocks need not be triangular.
struct Recurrence {
  int dim = 3;
  std::vector<RealTensor> alpha;  ///< m blocks.
  std::vector<RealTensor> beta;   ///< m + 1 blocks; beta_m alpha_(m-1) couples T to what was not explored.
  bool ended = false;             ///< Nothing is left to explore, so T's measure is the whole of mu.

  [[nodiscard]] int steps() const { return static_cast<int>(alpha.size()); }
};

/// theta in [0, pi], in which Gauss nodes are about evenly spaced.
[[nodiscard]] inline double angle_of(double lambda) { return std::acos(1 - 2 * lambda); }

/// A measure's nodes, and what is known of the spectrum that each of them stands for.
struct Quadrature {
  Measure measure;
  /// For each atom, how far its weight may lie from it in theta. 0 for a true atom.
  std::vector<double> spread;
};

/// The quadratures of the measures `kinds`, in that order, in O(m) memory and O(m^2) time.
/// mu is the measure of T and kappa that of I - T - beta_0 beta_0^T. alpha follows from mu, and eta from
/// kappa: (lambda, W) becomes (1 - lambda, W lambda / (1 - lambda)), and an atom at 0 takes I - sum W / (1 -
/// lambda).
/// @throws Failure if the blocks do not match in number or are not finite.
[[nodiscard]] std::vector<Quadrature> quadratures(const Recurrence& recurrence,
                                                  std::span<const MeasureKind> kinds);

}  // namespace grainspec
