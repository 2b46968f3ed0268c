#include "medium/law_means.hpp"

#include <cmath>

namespace grainspec {
namespace {

/// The mean of (n . pole)^2, which is M'/M for Kummer's M(1/2, d/2, k). The series' terms are positive, by
/// Kummer's transformation where k is negative.
double watson_square(int dim, double concentration) {
  const double a = concentration >= 0 ? 0.5 : (dim - 1) / 2.0;
  const double b = dim / 2.0;
  const double k = std::abs(concentration);
  double term = 1;  // Both are divided by the sum so far, which would overflow.
  double mean = a / b;
  for (int n = 0; n < k || term > 1e-17; ++n) {
    const double next = term * (a + n) / (b + n) * k / (n + 1);
    term = next / (1 + next);
    mean += term * ((a + n + 1) / (b + n + 1) - mean);
  }
  return concentration >= 0 ? mean : 1 - mean;
}

}  // namespace

RealTensor uniform_mass(int dim) { return 1.0 / dim * RealTensor::identity(dim); }

RealTensor rotations_mass(int dim) {
  return dim == 2 ? uniform_mass(dim) : RealTensor{{7.0 / 24, 0, 0, 0, 17.0 / 48, 0, 0, 0, 17.0 / 48}};
}

RealTensor watson_mass(int dim, double concentration, const Vector3& pole) {
  const double along = watson_square(dim, concentration);
  const double across = (1 - along) / (dim - 1);
  return across * RealTensor::identity(dim) + (along - across) * outer(pole);
}

RealTensor table_mass(std::span<const Vector3> axes, std::span<const double> weights) {
  RealTensor sum;
  double total = 0;
  for (std::size_t row = 0; row < axes.size(); ++row) {
    sum += weights[row] * outer(axes[row]);
    total += weights[row];
  }
  return 1 / total * sum;
}

}  // namespace grainspec
