#include "grainspec/transport/solver.hpp"

#include "grainspec/base/mpi.hpp"
#include "grainspec/spectral/exact.hpp"
#include "grainspec/spectral/histogram.hpp"
#include "grainspec/transport/effective.hpp"
#include "spectral/recurrence/response.hpp"
#include "transport/field_assembly.hpp"

namespace grainspec {
namespace {

/// What a save holds beside the recurrence's coefficients. The values are a file format.
enum Saved : std::int64_t { nothing_more = 0, vectors = 1, field_along_x = 2 };  // Then y and z.

}  // namespace

struct Solver::State {
  Lattice lattice;
  Material material;
  SolverOptions options;
  MPI_Comm group;
  std::unique_ptr<ExactMethod> exact{};
  std::unique_ptr<BlockLanczos> lanczos{};

  // Of the realization in hand.
  const Medium* medium = nullptr;
  std::optional<int> field_direction{};
  std::unique_ptr<Resolvent> resolvent{};
  std::unique_ptr<Response> response{};

  /// sigma* = sigma2 (I - z integral), and sigma2 z = sigma2 - sigma1.
  [[nodiscard]] Tensor sigma() const {
    const Tensor& integral = resolvent->integral();
    return material.sigma2 * Tensor::identity(lattice.dim) +
           (material.sigma1 - material.sigma2) / 2.0 * (integral + transpose(integral));
  }
  [[nodiscard]] double error_bound() const {
    return std::abs(material.sigma1 - material.sigma2) * resolvent->error_bound();
  }
  [[nodiscard]] bool meets_tolerance() const {
    return error_bound() <= options.tolerance * largest_entry(sigma());
  }

  [[nodiscard]] bool measure_is_done() const {
    const Recurrence& recurrence = lanczos->recurrence();
    return recurrence.ended || recurrence.steps() >= options.max_steps ||
           (recurrence.steps() >= options.steps && meets_tolerance());
  }

  void follow_afresh() {
    resolvent = std::make_unique<Resolvent>(lanczos->recurrence(), material.contrast());
    resolvent->follow(lanczos->recurrence());
  }

  void start_field(int direction) {
    response = std::make_unique<Response>(*medium, options.discretisation, material.contrast(), direction,
                                          group, options.fft_plan);
  }

  bool advance_field(int direction) {
    constexpr double room_for_rounding = 0.25;
    if (!response) start_field(direction);
    if (response->residual() <= room_for_rounding * options.tolerance ||
        response->steps() >= options.max_steps)
      return false;
    response->step();
    return true;
  }

  /// Each fills in the solution, and returns the response if the fields are wanted.
  std::vector<Complex> finish_lanczos(Solution& solution);
  std::vector<Complex> solve_exactly(Solution& solution) const;
};

std::vector<Complex> Solver::State::finish_lanczos(Solution& solution) {
  solution.sigma = sigma();
  solution.error_bound = error_bound();
  solution.steps = lanczos->recurrence().steps();
  solution.exact = lanczos->recurrence().ended;
  solution.converged = meets_tolerance();
  for (Quadrature& quadrature : quadratures(lanczos->recurrence(), options.measures)) {
    std::vector<RealTensor> masses = histogram(quadrature, options.bins);
    solution.measures.push_back({std::move(quadrature.measure), std::move(masses)});
  }
  const std::unique_ptr<Response> finished = std::move(response);
  return finished ? finished->release() : std::vector<Complex>();
}

std::vector<Complex> Solver::State::solve_exactly(Solution& solution) const {
  ExactResponse known;
  if (field_direction) known = exact->respond(*medium, material.contrast(), *field_direction);
  for (const MeasureKind kind : options.measures) {
    const Measure measure =
        field_direction && kind == MeasureKind::mu ? known.mu : exact->measure(*medium, kind);
    solution.measures.push_back({measure, histogram(measure, options.bins)});
  }
  solution.sigma = effective_conductivity(solution.measures.front().measure, material);
  solution.exact = solution.converged = true;
  return std::move(known.response);
}

Solver::Solver(const Lattice& lattice, const Material& material, const SolverOptions& options, MPI_Comm group)
    : state_(std::make_unique<State>(State{lattice, material, resolve(options, lattice), group})) {
  validate(material);
  if (state_->options.method == Method::exact)
    state_->exact = std::make_unique<ExactMethod>(lattice, options.discretisation, group);
  else
    state_->lanczos =
        std::make_unique<BlockLanczos>(lattice, options.discretisation, lattice.dim, group, options.fft_plan);
}

Solver::~Solver() = default;

Slab Solver::slab() const { return slab_of(state_->lattice, rank_of(state_->group), size_of(state_->group)); }

Solution Solver::solve(const Medium& medium, std::optional<int> field_direction) {
  begin(medium, field_direction);
  return finish();
}

void Solver::begin(const Medium& medium, std::optional<int> field_direction) {
  State& state = *state_;
  if (field_direction && (*field_direction < 0 || *field_direction >= state.lattice.dim))
    throw InputError("a " + std::to_string(state.lattice.dim) + "D lattice has no such field direction");
  state.medium = &medium;
  state.field_direction = field_direction;
  state.response.reset();
  if (!state.lanczos) return;
  state.lanczos->start(medium, state.options.max_steps);
  state.follow_afresh();
}

bool Solver::advance() {
  State& state = *state_;
  if (state.medium == nullptr) throw Failure("the solver has no medium: call begin() first");
  if (!state.lanczos) return false;
  if (state.measure_is_done()) return state.field_direction && state.advance_field(*state.field_direction);
  state.lanczos->step();
  state.resolvent->follow(state.lanczos->recurrence());
  return true;
}

Solution Solver::finish() {
  State& state = *state_;
  while (advance()) continue;
  Solution solution;
  std::vector<Complex> response =
      state.lanczos ? state.finish_lanczos(solution) : state.solve_exactly(solution);
  solution.rho = inverse(solution.sigma, state.lattice.dim);
  if (state.field_direction) {
    solution.fields =
        assemble_fields(*state.medium, state.material, state.options.discretisation, *state.field_direction,
                        std::move(response), state.group, state.options.fft_plan);
    solution.converged = solution.converged && solution.fields->residual <= state.options.tolerance;
  }
  state.medium = nullptr;
  return solution;
}

int Solver::steps_taken() const {
  if (!state_->lanczos) return 0;
  return state_->lanczos->recurrence().steps() + (state_->response ? state_->response->steps() : 0);
}

double Solver::relative_bound() const {
  return state_->resolvent ? state_->error_bound() / largest_entry(state_->sigma()) : 0;
}

void Solver::save(const Writer& write) const {
  const State& state = *state_;
  if (!state.lanczos) return;
  std::int64_t saved = state.measure_is_done() ? nothing_more : vectors;
  if (state.response) saved = field_along_x + state.field_direction.value_or(0);
  write(std::as_bytes(std::span(&saved, 1)));
  state.lanczos->transfer(write, saved == vectors);
  if (state.response) state.response->transfer(write);
}

void Solver::restore(const Reader& read) {
  State& state = *state_;
  if (!state.lanczos) return;
  std::int64_t saved = nothing_more;
  read(std::as_writable_bytes(std::span(&saved, 1)));
  state.lanczos->transfer(read, saved == vectors);
  state.follow_afresh();
  if (saved != vectors && !state.measure_is_done())
    throw Failure("the saved recurrence ended under other options than these");
  if (!state.field_direction || saved != field_along_x + *state.field_direction) return;
  state.start_field(*state.field_direction);
  state.response->transfer(read);
}

}  // namespace grainspec
