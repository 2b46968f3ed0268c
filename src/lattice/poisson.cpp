#include "grainspec/lattice/poisson.hpp"

#include "lattice/split_poisson.hpp"

namespace grainspec {

PoissonSolver::PoissonSolver(const Lattice& lattice, Discretisation discretisation, MPI_Comm group,
                             FftPlan plan) {
  validate(lattice);
  halves_ = std::make_unique<SplitPoisson<double>>(lattice, discretisation, 1, group, plan);
}

PoissonSolver::~PoissonSolver() = default;

std::vector<double> PoissonSolver::solve(std::span<const double> f) {
  const PlaneLayout& layout = halves_->layout();
  if (std::ssize(f) != halves_->planes() * layout.ny * layout.nx)
    throw Failure("the right-hand side does not have one value for each site of the slab");
  const auto first_site = [&](Index plane, Index y) { return (plane * layout.ny + y) * layout.nx; };
  halves_->absorb(
      [&](Band band, double* rows) {
        std::fill_n(rows, (band.end_row - band.first_row) * layout.run, 0.0);
        for (Index y = band.first_row; y < band.end_row && band.plane < halves_->planes(); ++y)
          std::copy_n(&f[first_site(band.plane, y)], layout.nx, rows + (y - band.first_row) * layout.run);
      },
      {layout.length_unit * RealTensor::identity(), {}});
  halves_->choose_least_norm();
  std::vector<double> phi(f.size());
  halves_->emit([&](Band band, const double* here, const double*) {
    for (Index y = band.first_row; y < band.end_row; ++y)
      for (Index x = 0; x < layout.nx; ++x)
        phi[first_site(band.plane, y) + x] = layout.length_unit * here[y * layout.ghost_run + x];
  });
  return phi;
}

}  // namespace grainspec
