#include "medium/orientations.hpp"

#include <numbers>
#include <numeric>
#include <optional>
#include <utility>

#include "medium/formats/rotation.hpp"

namespace grainspec {
namespace {

using Uniforms = std::array<double, 4>;

constexpr double full_turn = 2 * std::numbers::pi;

Vector3 on_circle(double turns) { return {std::cos(full_turn * turns), std::sin(full_turn * turns), 0}; }

Vector3 on_sphere(double height, double turns) {
  const double radius = std::sqrt((1 - height) * (1 + height));
  const Vector3 direction = on_circle(turns);
  return {radius * direction[0], radius * direction[1], height};
}

/// Two unit vectors that make an orthonormal basis with `pole`. If it lies in the xy plane, so does the
/// first.
std::array<Vector3, 2> across(const Vector3& pole) {
  const double radius = std::hypot(pole[0], pole[1]);
  const Vector3 first = radius < 1e-100 ? Vector3{1, 0, 0} : Vector3{-pole[1] / radius, pole[0] / radius, 0};
  return {first, Vector3{-pole[2] * first[1], pole[2] * first[0], pole[0] * first[1] - pole[1] * first[0]}};
}

// Watson's law is sampled by rejection. Each attempt gives the axis with its last component along the pole,
// and succeeds at least half of the time, whatever the concentration k.

/// exp(-x) over its envelope 1 / (1 + x).
bool under_gaussian(double x, double uniform) { return uniform < (1 + x) * std::exp(-x); }

/// The height u has the density exp(k u^2) on [0, 1], under the envelope exp(k u).
std::optional<Vector3> attempt_maximum(double k, const Uniforms& random) {
  const double depth = std::min(1.0, -std::log1p(random[0] * std::expm1(-k)) / k);  // 1 - u
  if (random[1] >= std::exp(-k * depth * (1 - depth))) return std::nullopt;
  return on_sphere(1 - depth, random[2]);
}

/// The height u has the density exp(-k u^2) on [0, 1], under the envelope 1 / (1 + k u^2).
std::optional<Vector3> attempt_girdle(double k, const Uniforms& random) {
  const double root = std::sqrt(k);
  const double height = std::min(1.0, std::tan(random[0] * std::atan(root)) / root);
  if (!under_gaussian(k * height * height, random[1])) return std::nullopt;
  return on_sphere(height, random[2]);
}

/// The angle a from the likeliest direction has the density exp(-|k| sin^2 a). The envelope,
/// 1 / (1 + |k| sin^2 a), is that of a uniform direction squeezed by sqrt(1 + |k|).
std::optional<Vector3> attempt_in_plane(double k, const Uniforms& random) {
  const Vector3 direction = on_circle(random[0]);
  const double squeezed = direction[1] / std::sqrt(1 + std::abs(k));
  const double length = std::hypot(direction[0], squeezed);
  const double cosine = direction[0] / length;
  const double sine = squeezed / length;
  if (!under_gaussian(std::abs(k) * sine * sine, random[1])) return std::nullopt;
  return k > 0 ? Vector3{sine, 0, cosine} : Vector3{cosine, 0, sine};
}

}  // namespace

AxisSampler uniform_law(int dim) {
  return [dim](const RandomStream& random, Index grain) {
    const Uniforms numbers = random.uniforms(grain);
    return dim == 2 ? on_circle(numbers[0]) : on_sphere(2 * numbers[1] - 1, numbers[0]);
  };
}

AxisSampler rotations_law(int dim) {
  if (dim == 2) return uniform_law(dim);
  return [](const RandomStream& random, Index grain) {
    static constexpr std::array<std::array<int, 3>, 6> orders{
        {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}}};
    const Uniforms numbers = random.uniforms(grain);
    Vector3 axis{1, 0, 0};
    for (const int about : orders[static_cast<int>(6 * numbers[3])]) {
      const Vector3 turn = on_circle(numbers[about]);
      double& a = axis[(about + 1) % 3];
      double& b = axis[(about + 2) % 3];
      const double old_b = std::exchange(b, turn[1] * a + turn[0] * b);
      a = turn[0] * a - turn[1] * old_b;
    }
    return axis;
  };
}

AxisSampler watson_law(int dim, double concentration, const Vector3& pole) {
  if (std::abs(concentration) < 1e-16) return uniform_law(dim);  // The density is constant to rounding.
  return [dim, concentration, pole, sides = across(pole)](const RandomStream& random, Index grain) {
    std::optional<Vector3> local;
    for (std::uint64_t attempt = 0; !local; ++attempt) {
      const Uniforms numbers = random.uniforms(grain, attempt);
      local = dim == 2            ? attempt_in_plane(concentration, numbers)
              : concentration > 0 ? attempt_maximum(concentration, numbers)
                                  : attempt_girdle(-concentration, numbers);
    }
    Vector3 axis{};
    for (int k = 0; k < dim; ++k) axis[k] = dot(*local, {sides[0][k], sides[1][k], pole[k]});
    return axis;
  };
}

ChoiceSampler weighted_choice(std::vector<double> weights) {
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  return [sums = std::move(weights)](const RandomStream& random, Index grain) -> std::size_t {
    // The target lies in (0, total], so a choice of weight zero is never the first to reach it.
    const double target = (1 - random.uniforms(grain)[0]) * sums.back();
    return std::lower_bound(sums.begin(), sums.end(), target) - sums.begin();
  };
}

Quaternion twisted_onto(const Vector3& crystal_axis, const Vector3& axis, double turns) {
  using namespace formats;
  // The shortest way from z, or from -z after a half turn about x.
  const auto from_z = [](const Vector3& v) {
    const double length = std::sqrt(2 + 2 * std::abs(v[2]));
    return v[2] >= 0 ? Quaternion{length / 2, -v[1] / length, v[0] / length, 0}
                     : Quaternion{-v[1] / length, length / 2, 0, v[0] / length};
  };
  const Vector3 half = on_circle(turns / 2);
  return product(product(from_z(axis), {half[0], 0, 0, half[1]}), inverted(from_z(crystal_axis)));
}

}  // namespace grainspec
