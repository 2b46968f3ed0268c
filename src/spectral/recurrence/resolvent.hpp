#pragma once

#include "grainspec/spectral/quadrature.hpp"

namespace grainspec {

/// B^T (1 - z T)^-1 B for a growing T, by its block LDU factorisation, at a fixed cost a step.
class Resolvent {
 public:
  Resolvent(const Recurrence& recurrence, Complex contrast);

  /// Takes in the steps that are new.
  void follow(const Recurrence& recurrence);

  /// The Gauss quadrature of the integral of dmu / (1 - z lambda).
  [[nodiscard]] const Tensor& integral() const { return integral_; }
  /// The Galerkin solution of (1 - z Gamma1) U = B has the residual R = u_m Y. This is Y.
  [[nodiscard]] const Tensor& residual() const { return residual_; }
  /// The integral's error is R^T (1 - z Gamma1)^-1 R. This bounds each entry of it.
  [[nodiscard]] double error_bound() const;

  /// Of the last step: the inverse of its pivot block, and z T(m, m - 1).
  [[nodiscard]] const Tensor& inverse_pivot() const { return inverse_pivot_; }
  [[nodiscard]] const Tensor& coupling() const { return coupling_; }

 private:
  Complex contrast_;
  int steps_ = 0;
  Tensor integral_, residual_, inverse_pivot_, coupling_;
};

}  // namespace grainspec
