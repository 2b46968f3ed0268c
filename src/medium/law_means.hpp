#pragma once

#include <span>

#include "grainspec/base/tensor.hpp"

/// The mean of n n^T under each law of axes. See orientations.hpp.
namespace grainspec {

[[nodiscard]] RealTensor uniform_mass(int dim);
[[nodiscard]] RealTensor rotations_mass(int dim);
[[nodiscard]] RealTensor watson_mass(int dim, double concentration, const Vector3& pole);
[[nodiscard]] RealTensor table_mass(std::span<const Vector3> axes, std::span<const double> weights);

}  // namespace grainspec
