#pragma once

#include <vector>

#include "lattice/lines/butterflies.hpp"

namespace grainspec {

/// exp(-2 pi i k / n), to the last digit.
[[nodiscard]] Complex unit_root(Index k, Index n);

/// X_k = sum_j x_j exp(-2 pi i j k / n) across the lanes, in place, for any n.
///
/// The caller puts x_j at point entry()[j] and finds X_k at exit()[k], so no pass reorders anything. For a
/// large prime factor p, Rader's method takes a cyclic convolution of length p - 1, or of a longer one with
/// smaller factors, padded with zeros.
template <class Real>
class LaneFft {
 public:
  explicit LaneFft(Index length);

  /// Of work space.
  [[nodiscard]] Index points() const { return sections_ * section_ + scratch_; }
  [[nodiscard]] const std::vector<Index>& entry() const { return entry_; }
  [[nodiscard]] const std::vector<Index>& exit() const { return exit_; }

  void operator()(Real* work) const;

 private:
  /// Returns the point in a section for each index modulo the prime.
  std::vector<Index> plan_convolution();

  Index prime_ = 1;    ///< 1 without Rader's method.
  Index sections_;     ///< length / prime
  Index section_ = 1;  ///< Points in each: x_0 and the convolution.
  Index scratch_ = 0;
  std::vector<Index> entry_, exit_, padding_;
  std::vector<Pass<Real>> across_sections_, to_spectrum_, from_spectrum_;
  std::complex<Real> mean_weight_;  ///< The first of the convolution kernel's spectrum.
};

}  // namespace grainspec
