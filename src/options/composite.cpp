#include "grainspec/options/job_options.hpp"

namespace grainspec {

MediumOptions medium_options_of(const JobOptions& options) {
  MediumOptions medium = options.medium;
  if (!options.conductivities.empty()) {
    if (!medium.map.phase.empty())
      throw InputError(
          "`phase` cannot be combined with `conductivity`, which gives every phase its own value");
    medium.keep_phases = true;
    medium.keep_unindexed = gives_unindexed(options.conductivities);
  }
  medium.with_boundaries = options.interface_resistance != 0.0;
  return medium;
}

Composite composite_of(const JobOptions& options, const MediumSource& source) {
  Composite composite{options.material, {}, options.interface_resistance};
  if (!options.conductivities.empty())
    composite.phases = assign_conductivities(options.conductivities, source.phases(), source.lattice().dim);
  else if (!options.medium.fractions.empty())
    throw InputError("`fractions` needs a `conductivity` for each of its phases");
  return composite;
}

}  // namespace grainspec
