#include "spectral/dense/dense_method.hpp"

#include "grainspec/base/mpi.hpp"
#include "grainspec/spectral/exact.hpp"
#include "spectral/dense/projected_problem.hpp"

namespace grainspec {

struct DenseMethod::State {
  Lattice lattice;
  MPI_Comm group;
  DenseSolver solver;
  SparseProjection projection;

  State(const Lattice& whole, Discretisation discretisation, MPI_Comm ranks)
      : lattice(whole),
        group(ranks),
        solver(whole.sites(), ranks),
        projection(whole, discretisation, ranks) {}

  [[nodiscard]] ProjectedProblem pose(const Medium& medium, std::span<const RealTensor> x1,
                                      MeasureKind kind) const {
    if (any_of(group,
               medium.lattice != lattice || medium.slab != slab_of(lattice, rank_of(group), size_of(group))))
      throw InputError("the medium does not hold this rank's slab of the solver's lattice");
    std::vector<Vector3> frames;
    collectively(group, [&] { frames = frames_of(medium, x1, kind); });
    ProjectedProblem problem = projected_problem(projection, kind, lattice, frames, group);
    require_exact_size(std::ssize(problem.sites));
    return problem;
  }
};

DenseMethod::DenseMethod(const Lattice& lattice, Discretisation discretisation, MPI_Comm group) {
  validate(lattice);
  state_ = std::make_unique<State>(lattice, discretisation, group);
}

DenseMethod::~DenseMethod() = default;

Measure DenseMethod::measure(const Medium& medium, std::span<const RealTensor> x1, MeasureKind kind) {
  return {kind, state_->lattice.dim, state_->solver.solve(state_->pose(medium, x1, kind).block).atoms};
}

DenseResponse DenseMethod::respond(const Medium& medium, std::span<const RealTensor> x1, Complex contrast,
                                   int direction) {
  const Lattice& lattice = state_->lattice;
  const int dim = lattice.dim;
  if (direction < 0 || direction >= dim)
    throw InputError("the field's direction is not one of the lattice's");
  const ProjectedProblem problem = state_->pose(medium, x1, MeasureKind::mu);
  DenseAnswer answer = state_->solver.solve(problem.block, Forcing{contrast, direction});
  // Both P's columns and P^T e_k are sqrt(V) times what B holds.
  const auto volume = static_cast<double>(lattice.sites());
  std::vector<Complex> response(dim * medium.local_sites());
  for (std::size_t row = 0; row < problem.sites.size(); ++row) {
    const Index site = problem.sites[row] - medium.slab.begin * lattice.plane_sites();
    if (site < 0 || site >= medium.local_sites()) continue;
    for (int k = 0; k < dim; ++k)
      response[dim * site + k] += volume * problem.block.start[row][k] * answer.response[row];
  }
  return {{MeasureKind::mu, dim, std::move(answer.atoms)}, std::move(response)};
}

double first_rank_excess(Index rows, int group_size) {
  return DenseSolver::memory(rows, group_size, true) - DenseSolver::memory(rows, group_size, false);
}

}  // namespace grainspec
