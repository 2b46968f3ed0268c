#pragma once

#include <functional>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// A panel X = Q factor, where Q has orthonormal or zero columns. Q itself is never formed: it is
/// stored * normaliser, and the next pass over the panel applies that.
template <class T>
struct PanelQr {
  Matrix3<T> factor;
  Matrix3<T> normaliser;

  /// Every column was deflated.
  [[nodiscard]] bool vanished() const { return normaliser == Matrix3<T>{}; }
};

/// How far a panel's Gram matrix can be trusted.
struct PanelLimits {
  double negligible;         ///< A shorter column is deflated: the operator's norm is 1.
  double least_pivot_ratio;  ///< A pivot further below its column's squared length has lost too many digits.
  double widest_length_ratio;  ///< Two columns share a complex transform, where a long one's rounding swamps
                               ///< a short one.
};

template <class Real>
inline constexpr PanelLimits panel_limits{1e-12, 1e-3, 100};
template <>
inline constexpr PanelLimits panel_limits<float>{5e-7, 0.1, 4};

/// Factors a panel from its Gram matrix X^H X, real or complex, by Cholesky's method with pivoting.
/// Where the Gram matrix loses too many digits,
/// the large columns are first subtracted from the others in the panel itself, and unequal ones are
/// normalised there.
/// @param mix Replaces the stored panel by panel * matrix, and returns its Gram matrix.
template <class T>
[[nodiscard]] PanelQr<T> factor_panel(
    Matrix3<T> gram, int width, const PanelLimits& limits,
    const std::type_identity_t<std::function<Matrix3<T>(const Matrix3<T>&)>>& mix);

}  // namespace grainspec
