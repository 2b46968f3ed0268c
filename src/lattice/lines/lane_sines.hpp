#pragma once

#include "lattice/lines/lane_fft.hpp"

namespace grainspec {

/// Y_k = 2 sum_j x_j sin(pi j k / n) across the lanes, for 0 < j, k < n.
///
/// For an even n, the even modes are the sine transform of half the length, and the modes 4 q + 1 (up to 2 n,
/// where Y_(2n-k) = -Y_k) are a Fourier transform of length n / 2. What cannot be halved is extended oddly.
/// So a round length costs one Fourier transform of its own length, and no running sum loses digits.
template <class Real>
class LaneSines {
 public:
  explicit LaneSines(Index length);

  /// Of work space. x_j goes to point j, and Y_k is sign()[k] times point exit()[k].
  [[nodiscard]] Index points() const { return points_; }
  [[nodiscard]] const std::vector<Index>& exit() const { return exit_; }
  [[nodiscard]] const std::vector<Real>& sign() const { return sign_; }

  void operator()(Real* work) const;

 private:
  struct Level {
    Index length;
    Index first_point;
    LaneFft<Real> fft;
    std::vector<std::complex<Real>> weights;  ///< None for the odd extension.
  };
  std::vector<Level> levels_;
  Index points_;
  std::vector<Index> exit_;
  std::vector<Real> sign_;
};

}  // namespace grainspec
