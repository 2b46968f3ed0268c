#pragma once

#include <functional>
#include <vector>

#include "medium/random.hpp"

/// The laws from which a grain's axis is drawn. In 2D the axes lie in the plane.
namespace grainspec {

/// Gives the unit axis of a grain.
using AxisSampler = std::function<Vector3(const RandomStream& random, Index grain)>;

[[nodiscard]] AxisSampler uniform_law(int dim);
/// The first row of a product of turns about x, y and z, by uniform angles, in random order. In 2D there is
/// one turn, and the law is uniform.
[[nodiscard]] AxisSampler rotations_law(int dim);
/// Density proportional to exp(concentration (n . pole)^2) on the sphere or the circle. `pole` is a unit
/// vector.
[[nodiscard]] AxisSampler watson_law(int dim, double concentration, const Vector3& pole);
/// Each of `axes` with a probability in proportion to its weight.
[[nodiscard]] AxisSampler table_law(std::vector<Vector3> axes, std::vector<double> weights);

}  // namespace grainspec
