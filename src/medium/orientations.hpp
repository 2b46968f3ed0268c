#pragma once

#include <functional>
#include <vector>

#include "grainspec/medium/microstructure.hpp"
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

/// Gives a grain one of several choices, each with a probability in proportion to its weight.
using ChoiceSampler = std::function<std::size_t(const RandomStream& random, Index grain)>;
[[nodiscard]] ChoiceSampler weighted_choice(std::vector<double> weights);

/// Of the rotations that take `crystal_axis` to `axis`, the one that is twisted about it by `turns` full
/// turns.
[[nodiscard]] Quaternion twisted_onto(const Vector3& crystal_axis, const Vector3& axis, double turns);

}  // namespace grainspec
