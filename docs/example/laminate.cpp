// Solves an axis field that is held in memory: layers normal to x, whose axis turns from one to the next.
// It runs alone or under mpirun, where each rank holds one slab.
#include <grainspec/base/mpi.hpp>
#include <grainspec/transport/solver.hpp>
#include <iostream>
#include <numbers>

int main() try {
  using namespace grainspec;
  const MpiSession session;
  const Lattice lattice{.dim = 3, .size = {32, 8, 8}};
  const Material material{.sigma1 = {20, 5}, .sigma2 = {1, 0}};
  Solver solver(lattice, material, SolverOptions{}, MPI_COMM_WORLD);

  const Slab slab = solver.slab();
  std::vector<Vector3> axes;
  for (Index site = slab.begin * lattice.plane_sites(); site < slab.end * lattice.plane_sites(); ++site) {
    const auto [x, y, z] = lattice.coordinates(site);
    const double angle = std::numbers::pi * static_cast<double>(x) / 32;
    axes.push_back({std::cos(angle), std::sin(angle), 0});
  }
  const Solution solution = solver.solve(medium_from_axes(lattice, slab, std::move(axes)));

  if (rank_of(MPI_COMM_WORLD) == 0) {
    std::cout.precision(12);
    std::cout << "sigma*_xx = " << solution.sigma(0, 0) << " +- " << solution.error_bound << '\n';
  }
  return solution.converged ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
