#include "job/job_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "grainspec/base/numbers.hpp"
#include "grainspec/options/table.hpp"

namespace grainspec {

void validate(const JobOptions& options, const Lattice& lattice) {
  const MediumOptions& medium = options.medium;
  if (medium.first < 0 || medium.realizations < 1 ||
      medium.realizations > std::numeric_limits<Index>::max() - medium.first)
    throw InputError(
        "`first` and `realizations` must give at least one index, and none outside 0 to 2^63 - 2");
  if (options.fields < 0 || options.keep_atoms.value_or(0) < 0)
    throw InputError("`fields` and `keep-atoms` cannot be negative");
  if (options.field_direction < 0 || options.field_direction >= lattice.dim)
    throw InputError(lattice.dim == 2 ? "`field-direction` must be x or y in 2D"
                                      : "`field-direction` must be x, y or z");
  if (!(options.checkpoint_every >= 0)) throw InputError("`checkpoint-every` cannot be negative");
  if (!(options.time_limit.value_or(1) > 0)) throw InputError("`time-limit` must be positive");
}

Attributes parameters_of(const JobOptions& options, const Lattice& lattice) {
  Attributes parameters = recorded_options(options);
  parameters["dim"] = Index{lattice.dim};
  parameters["size"] = std::vector(lattice.size.begin(), lattice.size.begin() + lattice.dim);
  parameters["spacing"] = std::vector(lattice.spacing.begin(), lattice.spacing.begin() + lattice.dim);
  return parameters;
}

void remark_on(const Composite& composite, const Lattice& lattice, double tolerance, const Notify& remark) {
  const Material usual, &material = composite.material;
  const int defaults = (material.sigma1 == usual.sigma1 ? 1 : 0) + (material.sigma2 == usual.sigma2 ? 1 : 0);
  if (!composite.uses_material() && defaults < 2)
    remark("`sigma1` and `sigma2` do nothing, since no `conductivity` holds those words");
  else if (defaults == 1)
    remark(fmt::format("`{}` keeps its default, the paper's value, while the other conductivity does not",
                       material.sigma1 == usual.sigma1 ? "sigma1" : "sigma2"));
  if (const double rounding = rounding_error(composite, lattice); rounding > tolerance)
    remark(fmt::format(
        "at this contrast{} rounding may cost about {} of sigma*, which is more than the tolerance",
        spacing_ratio(lattice) > 10 ? " and spacing" : "", format_number(rounding, 1)));
}

void remark_on_measures(SolverOptions given, const Lattice& lattice, const Composite& composite,
                        const Notify& remark) {
  constexpr int no_limit = 1'000'000;
  const int allowed = std::exchange(given.max_steps, no_limit);
  const SolverOptions uncut = resolve(given, lattice, composite), usual;
  const bool asks = (!given.measures.empty() && given.measures != usual.measures) ||
                    (given.bins != usual.bins && given.bins > 0);
  if (uncut.method == Method::cg && asks)
    remark("`measures` and `bins` do nothing, since cg finds no spectral measure");
  const int wanted = uncut.steps.value_or(0);
  if (uncut.method != Method::lanczos || uncut.bins == 0 || wanted <= allowed) return;
  remark("`max-steps` " + std::to_string(allowed) + " cuts the " + std::to_string(wanted) +
         " steps that a histogram of " + std::to_string(uncut.bins) +
         " bins takes, so it will be coarser; raise `max-steps` or lower `bins`");
}

Composite resolve_job(JobOptions& options, const MediumSource& source, const Notify& remark) {
  const Lattice& lattice = source.lattice();
  validate(options, lattice);
  std::vector<MeasureKind>& measures = options.solver.measures;
  std::sort(measures.begin(), measures.end());
  measures.erase(std::unique(measures.begin(), measures.end()), measures.end());
  Composite composite = composite_of(options, source);
  // By number, so that two ways to say the same thing are one ensemble.
  options.conductivities.clear();
  for (const auto& [number, value] : composite.phases)
    options.conductivities.push_back({std::to_string(number), value});
  const SolverOptions given = std::exchange(options.solver, resolve(options.solver, lattice, composite));
  remark_on_measures(given, lattice, composite, remark);
  remark_on(composite, lattice, options.solver.tolerance, remark);
  return composite;
}

}  // namespace grainspec
