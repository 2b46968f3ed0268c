#pragma once

#include "grainspec/spectral/material.hpp"
#include "grainspec/spectral/measure.hpp"

namespace grainspec {

/// sigma* comes from mu and alpha, rho* from kappa and eta.
[[nodiscard]] inline bool gives_conductivity(MeasureKind kind) {
  return kind == MeasureKind::mu || kind == MeasureKind::alpha;
}

/// Each measure m gives host (I - z int dm / (1 - z lambda)), with z = 1 - guest / host, where the guest is
/// the part of the crystal that the measure's X projects on.
struct StieltjesForm {
  Complex host;
  Complex z;

  [[nodiscard]] Tensor value(const Tensor& integral, int dim) const {
    return host * (Tensor::identity(dim) - z * integral);
  }
};

/// @throws InputError for a material that validate() refuses.
[[nodiscard]] StieltjesForm stieltjes_form(MeasureKind kind, const Material& material);

}  // namespace grainspec
