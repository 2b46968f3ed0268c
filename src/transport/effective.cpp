#include "grainspec/transport/effective.hpp"

#include "transport/stieltjes.hpp"

namespace grainspec {

StieltjesForm stieltjes_form(MeasureKind kind, const Material& material) {
  validate(material);
  const bool along_axis = kind == MeasureKind::mu || kind == MeasureKind::kappa;
  Complex guest = along_axis ? material.sigma1 : material.sigma2;
  Complex host = along_axis ? material.sigma2 : material.sigma1;
  if (!gives_conductivity(kind)) {
    guest = 1.0 / guest;
    host = 1.0 / host;
  }
  return {.host = host, .z = (host - guest) / host};
}

namespace {

Tensor stieltjes(const Measure& measure, const Material& material) {
  const StieltjesForm form = stieltjes_form(measure.kind, material);
  Tensor integral;
  for (const Atom& atom : measure.atoms) {
    const Complex denominator = 1.0 - form.z * atom.lambda;
    const Complex kernel = std::conj(denominator) / std::norm(denominator);
    const RealTensor weight = outer(atom.amplitude);
    for (int i = 0; i < 9; ++i) integral.entries[i] += weight.entries[i] * kernel;
  }
  return form.value(integral, measure.dim);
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
