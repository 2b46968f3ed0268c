#pragma once

#include <vector>

#include "grainspec/spectral/measure.hpp"
#include "grainspec/spectral/quadrature.hpp"

namespace grainspec {

/// The mass in each of `bins` equal bins on [0, 1], for true atoms. An atom on an edge, up to rounding, falls
/// in the bin above it. No bins give an empty result.
[[nodiscard]] std::vector<RealTensor> histogram(const Measure& measure, int bins);

/// The same for a quadrature, whose nodes would alias if they were binned as they are: each one's weight is
/// shared among the bins within its spread. The bins sum to the mass, and each is positive semidefinite.
[[nodiscard]] std::vector<RealTensor> histogram(const Quadrature& quadrature, int bins);

}  // namespace grainspec
