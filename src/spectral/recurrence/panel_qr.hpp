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

/// Factors a panel from its Gram matrix X^H X, real or complex, by Cholesky's method with pivoting. Columns
/// of length below 1e-12 are deflated: the operator's norm is 1. Where the Gram matrix loses too many digits,
/// the large columns are first subtracted from the others in the panel itself, and unequal ones are
/// normalised there.
/// @param mix Replaces the stored panel by panel * matrix, and returns its Gram matrix.
template <class T>
[[nodiscard]] PanelQr<T> factor_panel(
    Matrix3<T> gram, int width,
    const std::type_identity_t<std::function<Matrix3<T>(const Matrix3<T>&)>>& mix);

}  // namespace grainspec
