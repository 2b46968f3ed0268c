#include <functional>
#include <limits>
#include <utility>

#include "ensemble/improved_mean.hpp"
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

/// @param realization Gives the atoms at a position, and their steps unless they are the whole measure.
/// @param also Sees each realization's sigma* at all materials.
SweptMeans sweep_of(Index count, int dim, std::span<const Material> materials, double rounding_scale,
                    const std::function<std::pair<Measure, std::optional<int>>(Index)>& realization,
                    const std::function<void(Index, std::span<const Tensor>)>& also = {}) {
  SweptMeans swept;
  swept.realizations = count;
  std::vector<double> sample(materials.size() * dim * (dim + 1));
  Statistics statistics(sample.size());
  for (Index position = 0; position < count; ++position) {
    const auto [measure, steps] = realization(position);
    swept.error.add(measure, steps);
    auto part = sample.begin();
    const std::vector<Tensor> sigmas = effective_conductivities(measure, materials);
    if (also) also(position, sigmas);
    for (const Tensor& sigma : sigmas)
      for_upper_triangle(dim, [&](int i, int j) {
        *part++ = sigma(i, j).real();
        *part++ = sigma(i, j).imag();
      });
    statistics.add(sample);
  }
  swept.estimate = swept.sigma = symmetric_tensors(statistics.means(), dim);
  swept.estimate_stderr = swept.sigma_stderr = symmetric_tensors(statistics.standard_errors(), dim);
  for (std::size_t i = 0; i < materials.size(); ++i)
    swept.allowance.push_back(rounding_scale * rounding_error(materials[i]) * largest_entry(swept.sigma[i]));
  return swept;
}

/// As Solution::rounding_scale. A mixture's atoms keep the shift that its sigma* is rid of, which tells its
/// size.
double rounding_scale_of(ResultFile& result) {
  const Description& description = result.description();
  const Composite composite = description.composite();
  const double step = std::abs(composite.material.sigma1 - composite.material.sigma2);
  double shift = 0;
  for (Index position = 0; position < result.kept() && !composite.is_polycrystal() && step > 0; ++position) {
    const Measure measure = result.atoms(description.measures().front(), position);
    const Tensor shifted = effective_conductivities(measure, {&composite.material, 1})[0];
    shift = std::max(shift, largest_entry(shifted - result.row(position).sigma) / step);
  }
  return rounding_allowance({}, description.lattice(), description.precision()) / rounding_error(Material{}) +
         shift / std::numeric_limits<double>::epsilon();
}

}  // namespace

SweptMeans sweep(ResultFile& result, std::span<const Material> materials) {
  require_atoms(result, "the result");
  const MeasureKind kind = result.description().measures().front();
  const auto realization = [&](Index position) {
    const Row row = result.row(position);
    return std::pair(result.atoms(kind, position), row.exact ? std::nullopt : std::optional(row.steps));
  };
  ImprovedMean improved(Symmetries::of_ensemble(result.description()), materials.size());
  for (Index position = 0; position < result.kept(); ++position) improved.survey(result.controls(position));
  SweptMeans swept =
      sweep_of(result.kept(), result.description().lattice().dim, materials, rounding_scale_of(result),
               realization, [&](Index position, std::span<const Tensor> sigmas) {
                 improved.add(result.controls(position), sigmas);
               });
  if (improved.method().empty()) return swept;
  for (std::size_t k = 0; k < materials.size(); ++k) {
    const Estimate estimate = improved.estimate(k);
    swept.estimate[k] = estimate.sigma;
    swept.estimate_stderr[k] = estimate.sigma_stderr;
  }
  return swept;
}

SweptMeans sweep(std::span<const Solution> solutions, std::span<const Material> materials) {
  if (solutions.empty()) throw InputError("there is no solution to sweep");
  double scale = 0;
  for (const Solution& solution : solutions) {
    scale = std::max(scale, solution.rounding_scale);
    if (solution.measures.empty())
      throw InputError("a solution has no measure, so it holds for its own material only");
    if (solution.measures[0].measure.dim != solutions[0].measures[0].measure.dim)
      throw InputError("the solutions differ in their dimension");
  }
  return sweep_of(std::ssize(solutions), solutions[0].measures[0].measure.dim, materials, scale,
                  [&](Index position) {
                    const Solution& solution = solutions[position];
                    return std::pair(solution.measures[0].measure,
                                     solution.exact ? std::nullopt : std::optional(solution.steps));
                  });
}

void require_atoms(const ResultFile& result, const std::string& name) {
  if (result.description().measures().empty())
    throw InputError(name +
                     " was solved by cg and has no measures, so it holds for its own conductivities only; "
                     "there are measures where every `conductivity` is made of the words sigma1 and sigma2, "
                     "with no pores and no `interface-resistance`");
  if (result.kept() == 0) throw InputError(name + " holds no atoms; run it again with `keep-atoms` all");
}

}  // namespace grainspec
