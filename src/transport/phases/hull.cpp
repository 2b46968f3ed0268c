#include "transport/phases/hull.hpp"

#include "base/complex_tensor.hpp"
#include "grainspec/base/error.hpp"
#include "grainspec/base/numbers.hpp"

namespace grainspec {
namespace {

constexpr double rounding = 1e-15;

std::vector<Tensor> solids_of(const Composite& composite) {
  if (composite.phases.empty())
    return {Conductivity{{Word::sigma1, Word::sigma2}}.tensor(composite.material)};
  std::vector<Tensor> tensors;
  for (const auto& [number, value] : composite.phases)
    if (!value.is_pore()) tensors.push_back(value.tensor(composite.material));
  return tensors;
}

double along(Complex direction, Complex value) { return (std::conj(direction) * value).real(); }

/// The value that lies furthest back along `direction`.
Complex rearmost(const std::vector<Tensor>& tensors, Complex direction) {
  Complex found = tensors[0](0, 0);
  for (const Tensor& tensor : tensors)
    for (const Vector3& v : symmetric_eigen(real_part(std::conj(direction) * tensor), 3).vectors) {
      Complex value = 0;
      for (int i = 0; i < 9; ++i) value += v[i / 3] * tensor.entries[i] * v[i % 3];
      if (along(direction, value) < along(direction, found)) found = value;
    }
  return found;
}

/// The direction and the distance of the point of the segment from a to b that is nearest to 0.
std::pair<Complex, double> nearest_on(Complex a, Complex b) {
  if (along(b - a, a) >= 0) return {a / std::abs(a), std::abs(a)};
  if (along(a - b, b) >= 0) return {b / std::abs(b), std::abs(b)};
  const Complex normal = Complex(0, 1) * (b - a) / std::abs(b - a);
  const double distance = along(normal, std::abs(a) < std::abs(b) ? a : b);
  return {distance < 0 ? -normal : normal, std::abs(distance)};
}

/// Gilbert's method: the hull of the values found so far gives a direction, and that gives the next value.
std::pair<Complex, double> nearest_point(const std::vector<Tensor>& tensors) {
  constexpr int most_values = 60;
  std::vector<Complex> values{tensors[0](0, 0)};
  std::pair<Complex, double> best{1, -1}, inner{1, HUGE_VAL};
  while (values.back() != 0.0 && values.size() < most_values && best.second < (1 - 1e-6) * inner.second) {
    for (const Complex value : values)
      if (const auto point = nearest_on(value, values.back()); point.second < inner.second) inner = point;
    values.push_back(rearmost(tensors, inner.first));
    if (const double distance = along(inner.first, values.back()); distance > best.second)
      best = {inner.first, distance};
  }
  return best;
}

}  // namespace

Hull hull_of(const Composite& composite) {
  std::vector<Tensor> tensors = solids_of(composite);
  if (tensors.empty()) return {};
  double largest = 0;
  for (const Tensor& tensor : tensors) largest = std::max(largest, largest_entry(tensor));
  for (Tensor& tensor : tensors) tensor = Complex(1 / largest) * tensor;
  // An interface turns a value towards 1 / R.
  if (const Complex resistance = composite.interface_resistance; resistance != 0.0)
    tensors.push_back(std::abs(resistance) / resistance * Tensor::identity());
  const std::pair<Complex, double> nearest = nearest_point(tensors);
  const auto is_real = [&nearest](const Tensor& tensor) {
    return std::all_of(tensor.entries.begin(), tensor.entries.end(), [&nearest](Complex entry) {
      return std::abs((entry / nearest.first).imag()) <= rounding * std::abs(entry);
    });
  };
  return {largest * nearest.first, nearest.second, std::all_of(tensors.begin(), tensors.end(), is_real)};
}

double straying_of(const Composite& composite) {
  const Complex unit = hull_of(composite).unit;
  double cosine = 0.5;
  for (const Tensor& tensor : solids_of(composite))
    for (int k = 0; k < 3; ++k) cosine = std::min(cosine, std::cos(std::arg(tensor(k, k) / unit)));
  return 1 / (4 * cosine * cosine);
}

void require_clear_of_zero(const Composite& composite) {
  if (hull_of(composite).distance > rounding) return;
  const Composite grains_alone{composite.material, composite.phases};
  if (hull_of(grains_alone).distance > rounding)
    throw InputError("`interface-resistance` " + format_number(composite.interface_resistance, 6) +
                     ": with its reciprocal, the convex hull of the conductivities holds 0, so the medium "
                     "may resonate; check its sign");
  throw InputError(
      "the convex hull of the `conductivity` values holds 0, or comes within 1e-15 of the largest, so the "
      "error "
      "has no bound; a pore is 0 in every direction, and values of opposite signs need a loss (an imaginary "
      "part of one sign)");
}

}  // namespace grainspec
