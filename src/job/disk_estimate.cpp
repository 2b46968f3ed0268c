#include "job/disk_estimate.hpp"

#include <algorithm>
#include <cmath>

#include "transport/phases/hull.hpp"

namespace grainspec {
namespace {

/// The error falls by q^2 a step, where q = |1 - sqrt r| / |1 + sqrt r| and r = sigma1 / sigma2. A small
/// lattice's recurrence is through with its spectrum sooner.
double likely_steps(const JobOptions& options, const Lattice& lattice) {
  const SolverOptions& solver = options.solver;
  const Complex root = std::sqrt(options.material.sigma1 / options.material.sigma2);
  const double q = std::clamp(std::abs(1.0 - root) / std::abs(1.0 + root), 1e-300, 1 - 1e-15);
  const double needed =
      std::min(std::log(solver.tolerance) / (2 * std::log(q)), static_cast<double>(lattice.sites()));
  return std::min<double>(std::max<double>(needed, solver.steps.value_or(0)), solver.max_steps);
}

}  // namespace

void estimate_disk(Plan& plan, const JobOptions& options) {
  const SolverOptions& solver = options.solver;
  const Lattice& lattice = plan.lattice;
  const double dim = lattice.dim;
  const auto sites = static_cast<double>(lattice.sites());
  const bool is_exact = solver.method == Method::exact;
  const auto first = [&options](Index wanted) {
    return static_cast<double>(std::min(options.medium.realizations, wanted));
  };
  const double count = first(options.medium.realizations);

  // In doubles.
  double atoms = 0;
  for (const MeasureKind kind : solver.measures)
    atoms += is_exact ? static_cast<double>(largest_block(lattice, {.measures = {kind}}, plan.composite))
                      : dim * likely_steps(options, lattice);
  const double row = 4 * dim * dim + 3;
  const double sample =
      dim * dim * (solver.bins + 1.0 * stored_moments) * static_cast<double>(solver.measures.size()) +
      static_cast<double>(plan.composite.phases.size());
  const double stream = !solver.discretisation.has_curl() ? 0 : lattice.dim == 3 ? 6 : 2;
  const double stored =
      first(options.fields) * sites * (5 * dim + 3 + stream + (plan.composite.phases.empty() ? 0 : 1)) +
      first(options.keep_atoms.value_or(options.medium.realizations)) * atoms * (1 + dim);

  constexpr double structure_bytes = 3e4;
  plan.file_bytes = structure_bytes + sizeof(double) * (2 * sample + count * row + stored);
  // A journal keeps each realization's histograms and moments, of which the result has only the means.
  plan.checkpoint_bytes =
      sizeof(double) * (count * (row + 2 + sample) + stored) * static_cast<double>(plan.to_solve) / count;
  // Two slots of two panels.
  const int parts = solver.method == Method::cg && !hull_of(plan.composite).is_real ? 2 : 1;
  const double number_bytes =
      solver.precision == Precision::float32 && options.fields == 0 ? sizeof(float) : sizeof(double);
  plan.save_bytes = is_exact ? 0 : number_bytes * 4 * dim * parts * sites * plan.groups;
}

}  // namespace grainspec
