#include "grainspec/base/error.hpp"
#include "grainspec/spectral/exact.hpp"
#include "grainspec/transport/solver.hpp"
#include "spectral/recurrence/block_factor.hpp"
#include "transport/field_assembly.hpp"

namespace grainspec {
namespace {

/// The exact method's Cholesky factor loses twice the digits of this ratio.
double spacing_ratio(const Lattice& lattice) {
  double ratio = 1;
  for (int j = 0; j < lattice.dim; ++j)
    for (int k = 0; k < lattice.dim; ++k)
      if (lattice.size[j] > 1 && lattice.size[k] > 1)
        ratio = std::max(ratio, lattice.spacing[j] / lattice.spacing[k]);
  return ratio;
}

void validate(const SolverOptions& options) {
  constexpr int most_bins = 100'000;
  constexpr int most_steps = 1'000'000;
  if (options.measures.empty()) throw InputError("`measures` names no measure");
  if (!(options.tolerance > 0 && options.tolerance < 1))
    throw InputError("`tolerance` must lie between 0 and 1");
  if (options.bins < 0 || options.bins > most_bins)
    throw InputError("`bins` must be from 0 to " + std::to_string(most_bins));
  if (options.max_steps < 1 || options.max_steps > most_steps)
    throw InputError("`max-steps` must be from 1 to " + std::to_string(most_steps));
  if (options.steps && *options.steps < 1) throw InputError("`steps` must be at least 1");
  if (options.steps && *options.steps > options.max_steps)
    throw InputError("`steps` " + std::to_string(*options.steps) + " is more than `max-steps` " +
                     std::to_string(options.max_steps));
}

}  // namespace

Index largest_block(const Lattice& lattice, const SolverOptions& options) {
  Index rows = 0;
  for (const MeasureKind kind : options.measures) rows = std::max(rows, block_rows(lattice, kind));
  return rows;
}

SolverOptions resolve(SolverOptions options, const Lattice& lattice) {
  constexpr Index most_automatic_rows = 1000;
  constexpr double widest_automatic_ratio = 1000;
  constexpr int steps_a_bin = 4;
  constexpr int steps_for_moments = (stored_moments + 1) / 2;  // m steps get 2m moments.
  validate(lattice);
  validate(options);
  const Index rows = largest_block(lattice, options);
  if (options.method == Method::automatic)
    options.method = rows <= most_automatic_rows && spacing_ratio(lattice) <= widest_automatic_ratio
                         ? Method::exact
                         : Method::lanczos;
  if (options.method == Method::exact) require_exact_size(rows);
  if (!options.steps)
    options.steps = std::min(std::max(steps_a_bin * options.bins, steps_for_moments), options.max_steps);
  return options;
}

double solver_memory(const Lattice& lattice, const SolverOptions& options, int group_size, bool with_fields) {
  const SolverOptions resolved = resolve(options, lattice);
  const auto blocks = [&](int width) {
    return BlockFactor::memory(lattice, options.discretisation.boundary, width, group_size);
  };
  const auto sites = static_cast<double>(slab_of(lattice, 0, group_size).planes() * lattice.plane_sites());
  const double fields = with_fields ? blocks(1) + sites * field_bytes_a_site(lattice.dim) : 0;
  return fields + (resolved.method == Method::exact
                       ? exact_memory(lattice, largest_block(lattice, options), group_size)
                       : blocks(lattice.dim));
}

}  // namespace grainspec
