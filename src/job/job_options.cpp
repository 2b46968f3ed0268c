#include "job/job_options.hpp"

#include <algorithm>
#include <limits>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"
#include "io/field_file.hpp"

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
  const SolverOptions& solver = options.solver;
  std::vector<std::string> measures(solver.measures.size());
  std::transform(solver.measures.begin(), solver.measures.end(), measures.begin(),
                 [](MeasureKind kind) { return name_of(kind); });
  return {{"dim", Index{lattice.dim}},
          {"size", std::vector(lattice.size.begin(), lattice.size.begin() + lattice.dim)},
          {"spacing", std::vector(lattice.spacing.begin(), lattice.spacing.begin() + lattice.dim)},
          {"first", options.medium.first},
          {"realizations", options.medium.realizations},
          {"sigma1", options.material.sigma1},
          {"sigma2", options.material.sigma2},
          {"method", name_of(solver.method)},
          {"scheme", name_of(solver.discretisation.scheme)},
          {"boundary", name_of(solver.discretisation.boundary)},
          {"measures", join(measures, ",")},
          {"tolerance", solver.tolerance},
          {"bins", Index{solver.bins}},
          {"steps", Index{solver.steps.value_or(0)}},
          {"max-steps", Index{solver.max_steps}},
          {"fft-plan", name_of(solver.fft_plan)},
          {"keep-atoms", options.keep_atoms ? Attribute(*options.keep_atoms) : Attribute("all")},
          {"fields", options.fields},
          {"field-direction", direction_name(options.field_direction)},
          {"checkpoint-every", options.checkpoint_every},
          {"time-limit", options.time_limit ? Attribute(*options.time_limit) : Attribute("none")},
          {"output", options.output.string()}};
}

void remark_on(const Material& material, double tolerance, const Notify& remark) {
  const Material usual;
  if ((material.sigma1 == usual.sigma1) != (material.sigma2 == usual.sigma2))
    remark(std::string(material.sigma1 == usual.sigma1 ? "`sigma1`" : "`sigma2`") +
           " keeps its default, the paper's value, while the other conductivity does not");
  if (rounding_error(material) > tolerance)
    remark("at this contrast rounding may cost about " + format_number(rounding_error(material), 1) +
           " of sigma*, which is more than the tolerance");
}

}  // namespace grainspec
