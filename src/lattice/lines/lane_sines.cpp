#include "lattice/lines/lane_sines.hpp"

namespace grainspec {

template <class Real>
LaneSines<Real>::LaneSines(Index length) : points_(length), exit_(length), sign_(length) {
  constexpr Index not_worth_halving = 4;
  for (Index n = length; n > 1; n /= 2) {
    const bool halves = n % 2 == 0 && n > not_worth_halving;
    Level& level = levels_.emplace_back(Level{n, points_, LaneFft<Real>(halves ? n / 2 : 2 * n), {}});
    points_ += level.fft.points();
    for (Index k = 1; k < n; k += halves ? 2 : 1) {
      const bool mirrored = halves && k % 4 == 3;
      exit_[length / n * k] =
          level.first_point + level.fft.exit()[!halves ? k : (mirrored ? 2 * n - k : k) / 4];
      sign_[length / n * k] = mirrored ? -1 : 1;
    }
    if (!halves) break;
    for (Index j = 0; j < n / 2; ++j) level.weights.emplace_back(Complex(0, 1) * unit_root(j, 2 * n));
  }
}

template <class Real>
void LaneSines<Real>::operator()(Real* work) const {
  for (const Level& level : levels_) {
    Real* const own = work + point_numbers<Real>(level.first_point);
    if (level.weights.empty())
      extend_oddly(work, level.length, level.fft.entry().data(), own);
    else
      fold_sines(work, level.length, level.weights.data(), level.fft.entry().data(), own);
    level.fft(own);
  }
}

template class LaneSines<double>;
template class LaneSines<float>;

}  // namespace grainspec
