#include <gtest/gtest.h>
#include <petscksp.h>

#include "grainspec/base/mpi.hpp"
#include "grainspec/spectral/projected_block.hpp"
#include "grainspec/transport/solver.hpp"
#include "support/cases.hpp"
#include "support/direct_solve.hpp"
#include "support/media.hpp"

namespace grainspec::test {
namespace {

Field own_part(const Lattice& lattice, Slab slab, const Field& whole) {
  const Index each = std::ssize(whole) / lattice.planes();
  return {whole.begin() + slab.begin * each, whole.begin() + slab.end * each};
}

TEST(ParallelSolver, AGroupGivesTheDirectSolve) {
  for (const Case& c :
       every_discretisation({{3, {5, 4, 7}}, {3, {4, 6, 2}}, {3, {6, 5, 1}}, {2, {6, 8, 1}}, {2, {9, 1, 1}}}))
    for (const Method method : {Method::exact, Method::lanczos}) {
      SCOPED_TRACE(c.name() + " " + name_of(method));
      SolverOptions options{
          .method = method, .discretisation = c.discretisation, .tolerance = 1e-11, .steps = 5};
      Solver solver(c.lattice, {}, options, MPI_COMM_WORLD);
      const Solution solution = solver.solve(random_medium(c.lattice, 1, solver.slab()), 1);
      const DirectSolution truth = direct_solve(random_medium(c.lattice, 1), {}, c.discretisation);
      EXPECT_TRUE(solution.converged);
      EXPECT_LT(largest_entry(solution.sigma - truth.sigma), 1e-11 * largest_entry(truth.sigma));
      EXPECT_LT(largest_difference(solution.fields->electric,
                                   own_part(c.lattice, solver.slab(), truth.electric[1])),
                1e-9);
    }
}

/// Too large for the direct solve: the fields' own laws, checked by its loops, take its place.
TEST(ParallelSolver, WidePlanesAndLongSlabsGiveACurrentWithoutSources) {
  for (const Case& c : every_discretisation({{3, {67, 38, 4}}, {3, {9, 6, 151}}})) {
    SCOPED_TRACE(c.name());
    const Material material{{3, 1}, 1};
    const SolverOptions options{.method = Method::lanczos, .discretisation = c.discretisation, .steps = 5};
    const Fields whole =
        Solver(c.lattice, material, options).solve(random_medium(c.lattice, 2), 0).fields.value();
    EXPECT_LT(
        largest_difference(divergence(c.lattice, c.discretisation, whole.current), Field(c.lattice.sites())),
        1e-8);
    Solver solver(c.lattice, material, options, MPI_COMM_WORLD);
    const Solution shared = solver.solve(random_medium(c.lattice, 2, solver.slab()), 0);
    EXPECT_LT(largest_difference(shared.fields->current, own_part(c.lattice, solver.slab(), whole.current)),
              1e-9);
    for (int k = 0; k < 3; ++k) {
      Complex mean = 0;
      for (Index site = 0; site < c.lattice.sites(); ++site) mean += whole.current[3 * site + k];
      EXPECT_LT(std::abs(mean / static_cast<double>(c.lattice.sites()) - shared.sigma(k, 0)), 1e-9);
    }
  }
}

/// For a real material, sigma*_xx = sigma2 (1 - z <n_x u>), where (1 - z Gamma1) u = n_x.
TEST(ParallelProjectedBlock, ShellMatrixServesPetscsConjugateGradients) {
  using petsc::check;
  const Lattice lattice{3, {5, 4, 7}};
  const Material material{20, 1};
  const double z = material.contrast().real();
  const Medium medium =
      random_medium(lattice, 3, slab_of(lattice, rank_of(MPI_COMM_WORLD), size_of(MPI_COMM_WORLD)));
  ProjectedBlock block(medium, {}, MPI_COMM_WORLD);
  const petsc::Matrix shell = block.shell_matrix();
  check(MatScale(shell.get(), -z));
  check(MatShift(shell.get(), 1));
  petsc::Vector load, response;
  check(MatCreateVecs(shell.get(), load.out(), response.out()));
  double* values = nullptr;
  check(VecGetArray(load.get(), &values));
  for (Index site = 0; site < medium.local_sites(); ++site) values[site] = medium.axis(site)[0];
  check(VecRestoreArray(load.get(), &values));

  petsc::Owned<KSP, KSPDestroy> solver;
  check(KSPCreate(MPI_COMM_WORLD, solver.out()));
  check(KSPSetOperators(solver.get(), shell.get(), shell.get()));
  check(KSPSetType(solver.get(), KSPCG));
  check(KSPSetTolerances(solver.get(), 1e-10, 0, 1e5, 500));
  check(KSPSolve(solver.get(), load.get(), response.get()));
  double overlap = 0;
  check(VecDot(load.get(), response.get(), &overlap));
  EXPECT_NEAR(1 - z * overlap / static_cast<double>(lattice.sites()),
              direct_solve(random_medium(lattice, 3), material).sigma(0, 0).real(), 1e-9);
}

}  // namespace
}  // namespace grainspec::test
