#include "grainspec/transport/solver.hpp"

#include <utility>

#include "grainspec/base/mpi.hpp"
#include "transport/methods/solve_method.hpp"
#include "transport/state_streams.hpp"

namespace grainspec {
namespace {

/// What a save holds beside the method's coefficients. The values are a file format.
enum Saved : std::int64_t { nothing_more = 0, vectors = 1, field_along_x = 2 };  // Then y and z.

/// Gathers the pieces of a slab into `fields`.
FieldSink gathering(Fields& fields, const Lattice& lattice, Slab slab) {
  return [&fields, lattice, slab](const FieldPiece& piece) {
    std::vector<Complex>& whole = *std::array{&fields.electric, &fields.current, &fields.potential,
                                              &fields.stream}[static_cast<int>(piece.kind)];
    const Index plane_size = lattice.plane_sites() * components_of(piece.kind, lattice.dim);
    whole.resize(slab.planes() * plane_size);
    Complex* next = whole.data() + (piece.first_plane - slab.begin) * plane_size;
    for (const double value : piece.values) piece.imaginary ? next++->imag(value) : next++->real(value);
  };
}

}  // namespace

struct Solver::State {
  Problem problem;
  std::unique_ptr<SolveMethod> method = entry_of(problem.options.method).make(problem);

  // Of the realization in hand.
  Realization realization{};
  std::optional<PhaseMeans> means{};
  std::unique_ptr<FieldSolve> field{};
  bool has_begun = false;

  [[nodiscard]] Slab slab() const {
    return slab_of(problem.lattice, rank_of(problem.group), size_of(problem.group));
  }
  [[nodiscard]] bool has_steps() const { return problem.options.method != Method::exact; }

  template <class Checked>
  void begin(const Checked& checked, const MicrostructureView& view, std::optional<int> direction) {
    if (direction && (*direction < 0 || *direction >= problem.lattice.dim))
      throw InputError("a " + std::to_string(problem.lattice.dim) + "D lattice has no such field direction");
    field.reset();
    realization = {};
    has_begun = false;
    collectively(problem.group, [&] {
      const Medium& medium = *view.medium;
      if (medium.lattice != problem.lattice || medium.slab != slab() ||
          medium.local_sites() != slab().planes() * problem.lattice.plane_sites())
        throw Failure("the medium is not this rank's slab of the solver's lattice");
      validate(checked);
    });
    if (!problem.composite.is_polycrystal() || problem.options.method == Method::cg)
      means = phase_means(problem.composite, view, problem.group);
    realization = {view, direction, means && has_pores(problem.composite, *means)};
    method->begin(realization);
    has_begun = true;
  }

  bool advance() {
    if (realization.view.medium == nullptr) throw Failure("the solver has no medium: call begin() first");
    if (!method->is_done()) {
      method->step();
      return true;
    }
    if (!realization.field_direction) return false;
    if (!field) field = method->start_field(*realization.field_direction);
    constexpr double room_for_rounding = 0.25;
    if (field->residual() <= room_for_rounding * problem.options.tolerance ||
        field->steps() >= problem.options.max_steps)
      return false;
    field->step();
    return true;
  }

  void restore(StateStream&& stream) {
    if (!has_steps()) return;
    std::int64_t saved = nothing_more;
    stream.one(saved);
    method->transfer(stream, saved == vectors);
    if (saved != vectors && !method->is_done())
      throw Failure("the saved recurrence ended under other options than these");
    const std::optional<int> direction = realization.field_direction;
    if (!direction || saved != field_along_x + *direction) return;
    field = method->start_field(*direction);
    field->transfer(stream);
  }
};

Solver::Solver(const Lattice& lattice, const Material& material, const SolverOptions& options, MPI_Comm group)
    : Solver(Composite{material}, lattice, options, group) {}

Solver::Solver(const Composite& composite, const Lattice& lattice, const SolverOptions& options,
               MPI_Comm group)
    : state_(new State{{lattice, composite, resolve(options, lattice, composite), group}}) {}

Solver::~Solver() = default;

Slab Solver::slab() const { return state_->slab(); }

Solution Solver::solve(const Medium& medium, std::optional<int> field_direction) {
  begin(medium, field_direction);
  return finish();
}

Solution Solver::solve_phases(const Microstructure& microstructure, std::optional<int> field_direction) {
  begin_phases(microstructure, field_direction);
  return finish();
}

void Solver::begin(const Medium& medium, std::optional<int> field_direction) {
  if (state_->problem.composite.interface_resistance != 0.0)
    throw InputError("an `interface-resistance` needs a Microstructure with its boundaries");
  state_->begin(medium, {&medium}, field_direction);
}

void Solver::begin_phases(const Microstructure& microstructure, std::optional<int> field_direction) {
  const auto& [medium, phases, orientations, boundaries] = microstructure;
  state_->begin(microstructure, {&medium, phases, orientations, boundaries}, field_direction);
}

bool Solver::advance() {
  if (state_->realization.view.medium == nullptr)
    throw Failure("the solver has no medium: call begin() first");
  return state_->has_steps() && state_->advance();
}

Solution Solver::finish() {
  Fields fields;
  Solution solution = finish_into(gathering(fields, state_->problem.lattice, slab()));
  if (solution.fields) {
    fields.direction = solution.fields->direction;
    fields.residual = solution.fields->residual;
    solution.fields = std::move(fields);
  }
  return solution;
}

Solution Solver::finish_into(const FieldSink& sink) {
  State& state = *state_;
  while (state.advance()) continue;
  Solution solution = state.method->finish();
  if (solution.rho == Tensor{}) solution.rho = inverse(solution.sigma, state.problem.lattice.dim);
  solution.means = state.means;
  if (state.field) {
    Fields& fields = solution.fields.emplace();
    fields.direction = state.realization.field_direction.value_or(0);
    fields.residual = std::exchange(state.field, nullptr)->deliver(sink);
    solution.converged = solution.converged && fields.residual <= state.problem.options.tolerance;
  }
  state.realization = {};
  return solution;
}

int Solver::steps_taken() const {
  return state_->has_begun ? state_->method->steps() + (state_->field ? state_->field->steps() : 0) : 0;
}

double Solver::relative_bound() const { return state_->has_begun ? state_->method->relative_bound() : 0; }

void Solver::save(const Writer& write) const {
  const State& state = *state_;
  if (!state.has_steps()) return;
  std::int64_t saved = state.method->is_done() ? nothing_more : vectors;
  if (state.field) saved = field_along_x + state.realization.field_direction.value_or(0);
  OwnStream stream(write);
  stream.one(saved);
  state.method->transfer(stream, saved == vectors);
  if (state.field) state.field->transfer(stream);
}

void Solver::restore(const Reader& read) { state_->restore(OwnStream(read)); }

void Solver::restore_from_shares(int shares, const ShareReader& read) {
  const Problem& problem = state_->problem;
  if (shares != size_of(problem.group))
    return state_->restore(RegroupedStream(problem.lattice, slab(), shares, read));
  Index offset = 0;
  restore([&](std::span<std::byte> bytes) {
    read(rank_of(problem.group), offset, bytes);
    offset += std::ssize(bytes);
  });
}

}  // namespace grainspec
