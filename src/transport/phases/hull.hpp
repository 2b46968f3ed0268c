#pragma once

#include "grainspec/transport/composite.hpp"

namespace grainspec {

/// Where the convex hull of a composite's values lies, pores aside. A tensor's values are its numerical
/// range.
struct Hull {
  /// Its modulus is that of the largest value, and it points to the hull's nearest point.
  Complex unit = 1;
  /// No value over `unit` has a smaller real part. It is not positive if the hull holds 0.
  double distance = 1;
  /// Every value over `unit` is real, and so is the interface resistance times it.
  bool is_real = true;
};

[[nodiscard]] Hull hull_of(const Composite& composite);

/// How much more rounding costs conjugate gradients near a resonance, where they stray before they settle:
/// 1 / (2 cos t)^2 for the widest angle t between a value and the unit, and at least 1.
[[nodiscard]] double straying_of(const Composite& composite);

/// @throws InputError if the hull holds 0, within rounding: conjugate gradients then have no error bound.
void require_clear_of_zero(const Composite& composite);

}  // namespace grainspec
