#include "job/group_solver.hpp"

#include "base/time_shares.hpp"
#include "io/field_writer.hpp"

namespace grainspec {

GroupSolver::GroupSolver(const JobOptions& options, const Plan& plan, Layout layout, MediumSource& source,
                         MPI_Comm comm)
    : options_(options),
      plan_(plan),
      layout_(std::move(layout)),
      source_(source),
      number_(rank_of(comm) / plan.group_size),
      group_(comm, number_),
      slab_(slab_of(plan.lattice, rank_of(group_.get()), plan.group_size)) {}

void GroupSolver::make_medium(Index realization) {
  const Timed timed(Activity::medium);
  realization_ = realization;
  medium_ = &source_.realize(realization, slab_);
}

void GroupSolver::set_up() { solver_.emplace(plan_.lattice, options_.material, plan_.solver, comm()); }

void GroupSolver::begin(Index realization) {
  make_medium(realization);
  const bool with_fields = realization - options_.medium.first < options_.fields;
  solver_->begin(*medium_, with_fields ? std::optional(options_.field_direction) : std::nullopt);
}

std::optional<Record> GroupSolver::finish(const Path& field_file) {
  Solution solution = solver_->finish();
  if (solution.fields) {
    const Timed timed(Activity::medium);
    const SiteLabels labels = source_.labels(realization_, slab_);
    write_field_file(field_file, realization_,
                     {*medium_, *solution.fields, source_.has_grains() ? &labels.grain : nullptr,
                      plan_.solver.discretisation.has_curl()},
                     comm());
  }
  if (!leads()) return std::nullopt;
  const bool keep_atoms = !options_.keep_atoms || realization_ - options_.medium.first < *options_.keep_atoms;
  return record_of(realization_, std::move(solution), layout_, keep_atoms);
}

}  // namespace grainspec
