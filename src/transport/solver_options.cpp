#include "grainspec/base/error.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/spectral/exact.hpp"
#include "transport/methods/solve_method.hpp"
#include "transport/phases/hull.hpp"

namespace grainspec {
namespace {

void validate(const SolverOptions& options) {
  constexpr int most_bins = 100'000;
  constexpr int most_steps = 1'000'000;
  if (options.measures.empty() && options.method != Method::cg)
    throw InputError("`measures` names no measure");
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

void validate(const Composite& composite, const SolverOptions& options) {
  if (composite.uses_material()) validate(composite.material);
  if (!std::isfinite(std::abs(composite.interface_resistance)))
    throw InputError("`interface-resistance` must be finite");
  if (composite.interface_resistance != 0.0 && options.discretisation.scheme != Scheme::forward)
    throw InputError("`interface-resistance` needs `scheme` forward, whose bonds each cross one boundary");
  if (options.method == Method::cg) return require_clear_of_zero(composite);
  if (const std::string reason = composite.why_no_measures(); !reason.empty())
    throw InputError("`method` " + name_of(options.method) +
                     " finds spectral measures, and this medium has none: " + reason + "; use `method` cg");
}

void require_reachable(const SolverOptions& options, const Lattice& lattice, const Composite& composite) {
  if (options.precision == Precision::float64) return;
  if (options.method == Method::exact)
    throw InputError("`precision` single applies only with `method` lanczos or cg");
  if (options.method == Method::cg && composite.why_no_measures().empty() && straying_of(composite) > 1)
    throw InputError(
        "`precision` single is too coarse for `method` cg so near a resonance; use `method` lanczos");
  const double least = least_tolerance(composite, lattice, options.precision);
  if (options.tolerance >= least) return;
  throw InputError("`precision` single cannot meet `tolerance` " + format_number(options.tolerance) +
                   " at this contrast and size; " +
                   (least < 1 ? "it can meet `tolerance` " + format_number(least, 1) + ", or " : "") +
                   "use `precision` double");
}

}  // namespace

Index largest_block(const Lattice& lattice, const SolverOptions& options) {
  Index rows = 0;
  for (const MeasureKind kind : options.measures) rows = std::max(rows, block_rows(lattice, kind));
  return rows;
}

Index largest_block(const Lattice& lattice, const SolverOptions& options, const Composite& composite) {
  if (composite.is_polycrystal()) return largest_block(lattice, options);
  Index rank = 0;  // Of X1 or of I - X1, in the phase where it is highest.
  for (const auto& [number, value] : composite.phases) {
    if (!value.is_two_valued()) continue;
    const Tensor x1 = value.tensor({1, 0});
    const auto of_x1 = std::lround((x1(0, 0) + x1(2, 2) + (lattice.dim == 3 ? x1(1, 1) : 0)).real());
    for (const MeasureKind kind : options.measures)
      rank =
          std::max(rank, kind == MeasureKind::mu || kind == MeasureKind::kappa ? of_x1 : lattice.dim - of_x1);
  }
  return rank * lattice.sites();
}

SolverOptions resolve(SolverOptions options, const Lattice& lattice) {
  return resolve(std::move(options), lattice, {});
}

SolverOptions resolve(SolverOptions options, const Lattice& lattice, const Composite& composite) {
  constexpr Index most_automatic_rows = 1000;
  constexpr double widest_automatic_ratio = 1000;  // The exact method's Cholesky factor loses its digits.
  constexpr int steps_a_bin = 4;
  constexpr int steps_for_moments = (stored_moments + 1) / 2;  // m steps get 2m moments.
  validate(lattice);
  validate(options);
  const Index rows = largest_block(lattice, options, composite);
  if (options.method == Method::automatic && !composite.why_no_measures().empty())
    options.method = Method::cg;
  if (options.method == Method::automatic)
    options.method = options.precision == Precision::float64 && rows <= most_automatic_rows &&
                             spacing_ratio(lattice) <= widest_automatic_ratio
                         ? Method::exact
                         : Method::lanczos;
  validate(composite, options);
  require_reachable(options, lattice, composite);
  if (options.method == Method::exact) require_exact_size(rows);
  if (options.method == Method::cg) {
    options.measures.clear();
    options.bins = 0;
    options.steps = options.steps.value_or(1);
  }
  if (!options.steps)
    options.steps = std::min(std::max(steps_a_bin * options.bins, steps_for_moments), options.max_steps);
  return options;
}

double solver_memory(const Lattice& lattice, const SolverOptions& options, int group_size, bool with_fields) {
  return solver_memory(lattice, options, {}, group_size, with_fields, 0);
}

double solver_memory(const Lattice& lattice, const SolverOptions& options, const Composite& composite,
                     int group_size, bool with_fields, double entries) {
  const Problem problem{lattice, composite, resolve(options, lattice, composite), MPI_COMM_NULL};
  return entry_of(problem.options.method).memory(problem, group_size, with_fields, entries);
}

}  // namespace grainspec
