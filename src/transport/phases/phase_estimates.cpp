#include "base/complex_tensor.hpp"
#include "grainspec/transport/estimates.hpp"

namespace grainspec {
namespace {

/// The real value of an isotropic phase, unless it is negative.
std::optional<double> plain_value(const Conductivity& conductivity, const Material& material) {
  const Complex value = conductivity.tensor(material)(0, 0);
  if (!conductivity.is_isotropic() || value.imag() != 0 || value.real() < 0) return std::nullopt;
  return value.real();
}

}  // namespace

Estimates phase_estimates(const Composite& composite, const PhaseMeans& means, int dim) {
  Estimates estimates;
  estimates.self_consistent = composite.is_polycrystal()
                                  ? classical_estimates(composite.material, {}, dim).self_consistent
                                  : Complex(NAN, NAN);
  estimates.voigt = means.conductivity;
  if (!std::isnan(means.resistivity(0, 0).real())) estimates.reuss = inverse(means.resistivity, dim);
  estimates.hill = Complex(0.5) * (estimates.voigt + estimates.reuss);
  return estimates;
}

std::optional<Interval> hashin_shtrikman(const Composite& composite, std::span<const double> fractions,
                                         int dim) {
  if (composite.phases.empty() || composite.interface_resistance != 0.0 || dim < 2) return std::nullopt;
  std::vector<std::pair<double, double>> phases;  // The value and the fraction of those that are present.
  for (std::size_t i = 0; const auto& phase : composite.phases) {
    if (fractions[i++] == 0) continue;
    const std::optional<double> value = plain_value(phase.second, composite.material);
    if (!value) return std::nullopt;
    phases.emplace_back(*value, fractions[i - 1]);
  }
  // <sigma w> / <w>, with the weight w = 1 / (sigma + (d - 1) host).
  const auto bound = [&](double host) {
    if (host == 0) return 0.0;
    double weighted = 0, weights = 0;
    for (const auto& [value, fraction] : phases) {
      weighted += fraction * value / (value + (dim - 1) * host);
      weights += fraction / (value + (dim - 1) * host);
    }
    return weighted / weights;
  };
  const auto [least, most] = std::minmax_element(phases.begin(), phases.end());
  return Interval{bound(least->first), bound(most->first)};
}

std::vector<Vector3> directions_without_path(const Tensor& sigma, int dim) {
  const Complex trace = sigma(0, 0) + sigma(1, 1) + sigma(2, 2);
  const SymmetricEigen eigen = symmetric_eigen(real_part(trace == 0.0 ? sigma : 1.0 / trace * sigma), dim);
  std::vector<Vector3> directions;
  for (int k = 0; k < dim; ++k)
    if (eigen.values[k] < 1e-14) directions.push_back(eigen.vectors[k]);
  return directions;
}

}  // namespace grainspec
