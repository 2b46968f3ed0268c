#include "grainspec/job/solve.hpp"

#include <chrono>
#include <utility>

#include "grainspec/base/memory.hpp"
#include "grainspec/options/table.hpp"
#include "job/job_options.hpp"

namespace grainspec {
namespace {

/// False if a stop was requested.
bool take_steps(Solver& solver, const JobHooks& hooks) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = Clock::now();
  double next_report = 0;
  while (solver.advance()) {
    if (hooks.stop_requested && hooks.stop_requested()) return false;
    const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    if (!hooks.progress || seconds < next_report) continue;
    hooks.progress({0, seconds, solver.steps_taken(), solver.relative_bound()});
    next_report = seconds + 0.05;
  }
  return true;
}

}  // namespace

SolvedMedium solve_medium(JobOptions options, SiteArrays arrays, const JobHooks& hooks) {
  const Notify remark = hooks.notify ? hooks.notify : [](const std::string&) {};
  MediumSource source(medium_options_of(options), std::move(arrays), remark);
  const Composite composite = resolve_job(options, source, remark);
  const Lattice& lattice = source.lattice();
  const Slab all = slab_of(lattice);
  const bool with_fields = options.fields > 0;

  Plan plan{.lattice = lattice, .solver = options.solver, .to_solve = 1};
  plan.rank_bytes = solver_memory(lattice, options.solver, composite, 1, with_fields, source.entries(all)) +
                    source.bytes(all);
  require_memory(plan.rank_bytes,
                 "the " + name_of(options.solver.method) + " method on " + size_text(lattice) + " sites");
  plan.composite = composite;
  if (hooks.planned) hooks.planned(plan);

  SolvedMedium solved{std::nullopt, without_job_options(parameters_of(options, lattice))};
  Solver solver(composite, lattice, options.solver);
  const auto direction = with_fields ? std::optional(options.field_direction) : std::nullopt;
  if (composite.is_polycrystal())
    solver.begin(source.realize(0, all), direction);
  else
    solver.begin_phases(source.microstructure(0, all), direction);
  if (take_steps(solver, hooks)) solved.solution = solver.finish();
  return solved;
}

}  // namespace grainspec
