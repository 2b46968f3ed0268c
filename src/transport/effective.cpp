#include "grainspec/transport/effective.hpp"

namespace grainspec {
namespace {

bool gives_conductivity(MeasureKind kind) { return kind == MeasureKind::mu || kind == MeasureKind::alpha; }

/// sigma* from mu and alpha, rho* from kappa and eta. Each is host (I - z int dm / (1 - z lambda)), with
/// z = 1 - guest / host, where the guest is the part of the crystal that the measure's X projects on.
Tensor stieltjes(const Measure& measure, const Material& material) {
  validate(material);
  const bool along_axis = measure.kind == MeasureKind::mu || measure.kind == MeasureKind::kappa;
  Complex guest = along_axis ? material.sigma1 : material.sigma2;
  Complex host = along_axis ? material.sigma2 : material.sigma1;
  if (!gives_conductivity(measure.kind)) {
    guest = 1.0 / guest;
    host = 1.0 / host;
  }
  const Complex z = (host - guest) / host;
  Tensor integral;
  for (const Atom& atom : measure.atoms) {
    const Complex denominator = 1.0 - z * atom.lambda;
    const Complex kernel = std::conj(denominator) / std::norm(denominator);
    const RealTensor weight = outer(atom.amplitude);
    for (int i = 0; i < 9; ++i) integral.entries[i] += weight.entries[i] * kernel;
  }
  return host * (Tensor::identity(measure.dim) - z * integral);
}

}  // namespace

Tensor effective_conductivity(const Measure& measure, const Material& material) {
  const Tensor value = stieltjes(measure, material);
  return gives_conductivity(measure.kind) ? value : inverse(value, measure.dim);
}

Tensor effective_resistivity(const Measure& measure, const Material& material) {
  const Tensor value = stieltjes(measure, material);
  return gives_conductivity(measure.kind) ? inverse(value, measure.dim) : value;
}

}  // namespace grainspec
