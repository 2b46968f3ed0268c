#include "grainspec/ensemble/statistics.hpp"
#include "grainspec/io/sweep.hpp"

namespace grainspec {
namespace {

/// Visits the entries on and above the diagonal.
template <class Visit>
void for_upper_triangle(int dim, const Visit& visit) {
  for (int i = 0; i < dim; ++i)
    for (int j = i; j < dim; ++j) visit(i, j);
}

std::vector<Tensor> symmetric_tensors(const std::vector<double>& parts, int dim) {
  std::vector<Tensor> tensors;
  for (auto part = parts.begin(); part != parts.end();) {
    Tensor& tensor = tensors.emplace_back();
    for_upper_triangle(dim, [&](int i, int j) {
      tensor(i, j) = tensor(j, i) = {part[0], part[1]};
      part += 2;
    });
  }
  return tensors;
}

}  // namespace

SweptMeans sweep(ResultFile& result, std::span<const Material> materials) {
  if (result.kept() == 0) throw InputError("the result holds no atoms; run it again with `keep-atoms` all");
  const MeasureKind kind = result.description().measures().front();
  const int dim = result.description().lattice().dim;
  SweptMeans swept;
  swept.realizations = result.kept();
  std::vector<double> sample(materials.size() * dim * (dim + 1));
  Statistics statistics(sample.size());
  for (Index position = 0; position < result.kept(); ++position) {
    const Measure measure = result.atoms(kind, position);
    const Row row = result.row(position);
    swept.error.add(measure, row.exact ? std::nullopt : std::optional(row.steps));
    auto part = sample.begin();
    for (const Tensor& sigma : effective_conductivities(measure, materials))
      for_upper_triangle(dim, [&](int i, int j) {
        *part++ = sigma(i, j).real();
        *part++ = sigma(i, j).imag();
      });
    statistics.add(sample);
  }
  swept.sigma = symmetric_tensors(statistics.means(), dim);
  swept.sigma_stderr = symmetric_tensors(statistics.standard_errors(), dim);
  return swept;
}

}  // namespace grainspec
