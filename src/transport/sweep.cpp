#include "grainspec/transport/sweep.hpp"

#include "grainspec/transport/bounds.hpp"

namespace grainspec {
namespace {

/// The error after m steps, for a unit mass, is at most factor exp(-rate m).
struct Convergence {
  double factor;
  double rate;
};

Convergence convergence_at(const Material& material) {
  validate(material);
  const Complex root = std::sqrt(material.sigma1 / material.sigma2);
  const double gap = std::min(4 * root.real() / std::norm(1.0 + root), 1.0);  // 1 - q^2, which may be tiny.
  const double q = std::abs(1.0 - root) / std::abs(1.0 + root);
  return {.factor = 4 * std::abs(material.sigma2 - material.sigma1) / std::abs(root) * (1 + q) / gap,
          .rate = q < 0.5 ? -2 * std::log(std::max(q, 1e-300)) : -std::log1p(-gap)};
}

}  // namespace

void QuadratureError::add(const Measure& measure, std::optional<int> steps) {
  ++realizations_;
  if (!steps) return;
  const RealTensor mass = moments_of_mu(measure.kind, measure.dim, moments(measure, 1)[0], {})[0];
  mass_by_steps_[*steps] += largest_entry(mass);
}

double QuadratureError::bound(const Material& material) const {
  const Convergence convergence = convergence_at(material);
  double mean = 0;
  for (const auto& [steps, mass] : mass_by_steps_)
    mean += mass / static_cast<double>(realizations_) * std::exp(-convergence.rate * steps);
  return convergence.factor * mean;
}

Index QuadratureError::steps_needed(const Material& material, double allowed) const {
  const Convergence convergence = convergence_at(material);
  double mean = 0;
  for (const auto& [steps, mass] : mass_by_steps_) mean += mass / static_cast<double>(realizations_);
  if (convergence.factor * mean <= allowed) return 0;
  return static_cast<Index>(
      std::min(std::ceil(std::log(convergence.factor * mean / allowed) / convergence.rate), 1e18));
}

}  // namespace grainspec
