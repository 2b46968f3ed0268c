#include "job/group_solver.hpp"

#include "base/time_shares.hpp"
#include "io/realization_fields.hpp"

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
  if (!plan_.composite.is_polycrystal()) microstructure_ = &source_.microstructure(realization, slab_);
  medium_ = microstructure_ != nullptr ? &microstructure_->medium : &source_.realize(realization, slab_);
}

void GroupSolver::set_up() { solver_.emplace(plan_.composite, plan_.lattice, plan_.solver, comm()); }

void GroupSolver::begin(Index realization) {
  make_medium(realization);
  with_fields_ = realization - options_.medium.first < options_.fields;
  const std::optional<int> direction = with_fields_ ? std::optional(options_.field_direction) : std::nullopt;
  if (microstructure_ != nullptr)
    solver_->begin_phases(*microstructure_, direction);
  else
    solver_->begin(*medium_, direction);
}

Solution GroupSolver::finish_with_fields(const Path& field_file) {
  const auto labels = [this] {
    const Timed timed(Activity::medium);
    return source_.labels(realization_, slab_);
  };
  RealizationFields fields(
      field_file, realization_, *medium_, labels(),
      {source_.has_grains(), !plan_.composite.phases.empty(), plan_.solver.discretisation.has_curl()},
      comm());
  Solution solution = solver_->finish_into([&fields](const FieldPiece& piece) { fields.write(piece); });
  if (solution.fields) fields.commit(*solution.fields);
  return solution;
}

std::optional<Record> GroupSolver::finish(const Path& field_file) {
  Solution solution = with_fields_ ? finish_with_fields(field_file) : solver_->finish();
  std::span<const std::int32_t> phases;
  if (microstructure_ != nullptr) phases = microstructure_->phases;
  std::vector<double> controls = meter_.controls(*medium_, phases, solution, comm());
  if (!leads()) return std::nullopt;
  const bool keep_atoms = !options_.keep_atoms || realization_ - options_.medium.first < *options_.keep_atoms;
  Record record = record_of(realization_, std::move(solution), layout_, keep_atoms);
  record.controls = std::move(controls);
  return record;
}

}  // namespace grainspec
