#include "ensemble/record.hpp"

namespace grainspec {
namespace {

void append(std::vector<double>& sample, double value) { sample.push_back(value); }

void append(std::vector<double>& sample, Complex value) {
  sample.push_back(value.real());
  sample.push_back(value.imag());
}

template <class T>
void append(std::vector<double>& sample, const Matrix3<T>& tensor, int dim) {
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j) append(sample, tensor(i, j));
}

}  // namespace

Tensor Layout::complex_tensor(std::span<const double> sample, Index start) const {
  Tensor tensor;
  for (int k = 0; k < entries(); ++k)
    tensor(k / dim, k % dim) = {sample[start + 2 * k], sample[start + 2 * k + 1]};
  return tensor;
}

RealTensor Layout::real_tensor(std::span<const double> sample, Index start) const {
  RealTensor tensor;
  for (int k = 0; k < entries(); ++k) tensor(k / dim, k % dim) = sample[start + k];
  return tensor;
}

Record record_of(Index index, Solution solution, const Layout& layout, bool keep_atoms) {
  Record record;
  record.row = {index,          solution.sigma, solution.rho,       solution.error_bound,
                solution.steps, solution.exact, solution.converged, solution.bound_is_estimate};
  record.sample.reserve(layout.size());
  append(record.sample, solution.sigma, layout.dim);
  append(record.sample, solution.rho, layout.dim);
  for (SolvedMeasure& solved : solution.measures) {
    for (const RealTensor& mass : solved.histogram) append(record.sample, mass, layout.dim);
    for (const RealTensor& moment : moments(solved.measure)) append(record.sample, moment, layout.dim);
    if (keep_atoms) record.measures.push_back(std::move(solved.measure));
  }
  if (solution.means) {
    append(record.sample, solution.means->conductivity, layout.dim);
    append(record.sample, solution.means->resistivity, layout.dim);
    for (const double fraction : solution.means->fractions) append(record.sample, fraction);
  }
  return record;
}

}  // namespace grainspec
