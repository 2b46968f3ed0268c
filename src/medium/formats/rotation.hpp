#pragma once

#include <numbers>
#include <optional>

#include "grainspec/base/error.hpp"
#include "grainspec/medium/microstructure.hpp"

/// The rotation from the crystal's frame to the sample's, for each way to write an orientation.
namespace grainspec::formats {

constexpr double degree = std::numbers::pi / 180;
constexpr Vector3 c_axis{0, 0, 1};

/// Nothing for a vector that is zero or not finite.
template <std::size_t size>
[[nodiscard]] std::optional<std::array<double, size>> normalised(std::array<double, size> vector) {
  double largest = 0;
  for (const double component : vector) {
    if (!std::isfinite(component)) return std::nullopt;
    largest = std::max(largest, std::abs(component));
  }
  if (largest == 0) return std::nullopt;
  double square = 0;
  for (double& component : vector) {
    component /= largest;
    square += component * component;
  }
  for (double& component : vector) component /= std::sqrt(square);
  return vector;
}

[[nodiscard]] inline Vector3 unit_crystal_axis(const Vector3& given) {
  const auto unit = normalised(given);
  if (!unit) throw InputError("`crystal-axis` must be finite and not zero");
  return *unit;
}

[[nodiscard]] inline Vector3 scaled(const Vector3& v, double factor) {
  return {factor * v[0], factor * v[1], factor * v[2]};
}

constexpr Quaternion no_turn{1, 0, 0, 0};

/// The turn b, then the turn a.
[[nodiscard]] inline Quaternion product(const Quaternion& a, const Quaternion& b) {
  return {a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3],
          a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
          a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1],
          a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0]};
}

[[nodiscard]] inline Quaternion inverted(const Quaternion& q) { return {q[0], -q[1], -q[2], -q[3]}; }

/// q v q^-1, for |q| = 1. For c this is (2(xz + wy), 2(yz - wx), 1 - 2(x^2 + y^2)).
[[nodiscard]] inline Vector3 rotated(const Quaternion& q, const Vector3& v) {
  const auto [w, x, y, z] = q;
  const Vector3 t{2 * (y * v[2] - z * v[1]), 2 * (z * v[0] - x * v[2]), 2 * (x * v[1] - y * v[0])};
  return {v[0] + w * t[0] + y * t[2] - z * t[1], v[1] + w * t[1] + z * t[0] - x * t[2],
          v[2] + w * t[2] + x * t[1] - y * t[0]};
}

/// A rotation, and where it takes the crystal axis. Below, that unit vector is `v`.
struct Orientation {
  Vector3 axis = c_axis;
  Quaternion turn = no_turn;
};

/// Rz(phi1) Rx(Phi) Rz(phi2), in radians. It takes c to (sin phi1 sin Phi, -cos phi1 sin Phi, cos Phi).
/// Unless `is_whole`, only the axis is found.
[[nodiscard]] inline Orientation by_bunge(const Vector3& angles, Vector3 v, bool is_whole = true) {
  using Angle = std::array<double, 2>;  // Its cosine and sine.
  const auto turn = [](double angle, double& a, double& b) {
    const double sine = std::sin(angle), cosine = std::cos(angle);
    const double turned = cosine * a - sine * b;
    b = sine * a + cosine * b;
    a = turned;
    return Angle{cosine, sine};
  };
  const Angle last = is_whole || v[0] != 0 || v[1] != 0 ? turn(angles[2], v[0], v[1]) : Angle{1, 0};
  const Angle tilt = turn(angles[1], v[1], v[2]);
  const Angle first = turn(angles[0], v[0], v[1]);
  if (!is_whole) return {v};
  // Up to a factor, in whichever form does not cancel.
  const auto half = [](const Angle& a) { return a[0] >= 0 ? Angle{1 + a[0], a[1]} : Angle{a[1], 1 - a[0]}; };
  const auto [c1, s1] = half(first);
  const auto [c, s] = half(tilt);
  const auto [c2, s2] = half(last);
  Quaternion q{c * (c1 * c2 - s1 * s2), s * (c1 * c2 + s1 * s2), s * (s1 * c2 - c1 * s2),
               c * (s1 * c2 + c1 * s2)};
  const double factor =
      std::copysign(1 / std::sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]), q[0]);
  for (double& component : q) component *= factor;
  return {v, q};
}

/// For q of any length. Nothing if it is zero or not finite.
[[nodiscard]] inline std::optional<Orientation> by_quaternion(const Quaternion& q, const Vector3& v) {
  const auto unit = normalised(q);
  if (!unit) return std::nullopt;
  return Orientation{rotated(*unit, v), *unit};
}

/// Whether Bunge angles can be radians. Converters add up to a quarter turn to phi1 and phi2 without
/// wrapping.
[[nodiscard]] inline bool may_be_radians(const Vector3& angles) {
  return std::abs(angles[0]) < 451 * degree && std::abs(angles[1]) < 361 * degree &&
         std::abs(angles[2]) < 451 * degree;
}

/// EDAX writes 4 pi for an angle that it did not find.
[[nodiscard]] inline bool marks_non_indexed(double angle) { return std::abs(angle - 720 * degree) < 0.005; }
[[nodiscard]] inline bool marks_non_indexed(const Vector3& angles) {
  return marks_non_indexed(angles[0]) || marks_non_indexed(angles[1]) || marks_non_indexed(angles[2]);
}

/// Watches angles that should be degrees for the sign that they are radians.
class RadiansWatch {
 public:
  static constexpr const char* warning =
      "the angles were read as degrees, as the format says, but all are small enough to be radians";

  void see(const Vector3& angles) {
    all_small_ = all_small_ && may_be_radians(angles);
    any_turn_ = any_turn_ || angles != Vector3{};
  }
  [[nodiscard]] bool suspects() const { return all_small_ && any_turn_; }

 private:
  bool all_small_ = true;
  bool any_turn_ = false;
};

}  // namespace grainspec::formats
