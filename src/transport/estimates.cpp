#include "grainspec/transport/estimates.hpp"

namespace grainspec {

Estimates classical_estimates(const Material& material, const RealTensor& mass, int dim) {
  validate(material);
  const Tensor along = to_complex(mass);
  const Tensor across = Tensor::identity(dim) - along;
  Estimates estimates;
  estimates.voigt = material.sigma1 * along + material.sigma2 * across;
  estimates.reuss = inverse(1.0 / material.sigma1 * along + 1.0 / material.sigma2 * across, dim);
  estimates.hill = Complex(0.5) * (estimates.voigt + estimates.reuss);
  // The principal root of the ratio is the branch that tends to sigma2 as sigma1 does.
  const Complex ratio = material.sigma1 / material.sigma2;
  estimates.self_consistent =
      material.sigma2 * (dim == 2 ? std::sqrt(ratio) : (1.0 + std::sqrt(1.0 + 8.0 * ratio)) / 4.0);
  return estimates;
}

}  // namespace grainspec
