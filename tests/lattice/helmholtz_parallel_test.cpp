#include <gtest/gtest.h>

#include "grainspec/base/mpi.hpp"
#include "grainspec/lattice/helmholtz.hpp"
#include "support/cases.hpp"
#include "support/direct_solve.hpp"
#include "support/media.hpp"

namespace grainspec::test {
namespace {

/// With lattices that need several bands and strips, and that are longer than the recursions' reach.
std::vector<Case> cases() {
  std::vector<Case> all = small_cases();
  for (const Case& c : every_discretisation(
           {{3, {130, 37, 3}}, {3, {51, 60, 4}, {2, 1, 3}}, {2, {40, 301, 1}}, {3, {67, 1, 23}}}))
    all.push_back(c);
  return all;
}

std::vector<double> random_field(const Lattice& lattice, std::uint64_t seed) {
  std::vector<double> field;
  for (const Vector3& axis : random_medium(lattice, seed).axes)
    for (int k = 0; k < lattice.dim; ++k) field.push_back(axis[k] + 0.1 * k);
  return field;
}

/// This rank's part of values on the whole lattice.
std::vector<double> own_part(const Lattice& lattice, const std::vector<double>& whole) {
  const Slab slab = slab_of(lattice, rank_of(MPI_COMM_WORLD), size_of(MPI_COMM_WORLD));
  const Index each = std::ssize(whole) / lattice.planes();
  return {whole.begin() + slab.begin * each, whole.begin() + slab.end * each};
}

Field as_field(const std::vector<double>& values) { return {values.begin(), values.end()}; }

TEST(Helmholtz, PartsAreAGradientAFieldWithoutSourcesAndTheMean) {
  for (const Case& c : cases()) {
    SCOPED_TRACE(c.name());
    const std::vector<double> field = random_field(c.lattice, 1);
    Helmholtz helmholtz(c.lattice, c.discretisation);
    const HelmholtzParts parts = helmholtz.split(field);
    const Field potential = as_field(helmholtz.potential(field));
    EXPECT_LT(
        largest_difference(gradient(c.lattice, c.discretisation.scheme, potential), as_field(parts.gradient)),
        1e-12);
    EXPECT_LT(largest_difference(divergence(c.lattice, c.discretisation, as_field(parts.curl)),
                                 Field(potential.size())),
              1e-12);
    Vector3 mean_of_curl{};
    for (std::size_t i = 0; i < field.size(); ++i) {
      ASSERT_NEAR(parts.gradient[i] + parts.curl[i] + parts.constant[i % c.lattice.dim], field[i], 1e-13);
      mean_of_curl[i % c.lattice.dim] += parts.curl[i] / static_cast<double>(c.lattice.sites());
    }
    EXPECT_LT(std::sqrt(dot(mean_of_curl, mean_of_curl)), 1e-13);
    if (!c.discretisation.has_curl()) continue;
    EXPECT_LT(largest_difference(curl_transpose(c.lattice, as_field(helmholtz.stream_function(field))),
                                 as_field(parts.curl)),
              1e-11);
  }
}

TEST(Helmholtz, PotentialIsZeroOnTheDirichletPlanes) {
  const Lattice lattice{3, {5, 6, 4}};
  const std::vector<double> phi =
      Helmholtz(lattice, {Scheme::rotated, Boundary::dirichlet}).potential(random_field(lattice, 2));
  for (Index site = 0; site < lattice.sites(); ++site) {
    const auto [x, y, z] = lattice.coordinates(site);
    EXPECT_EQ(std::abs(phi[site]) < 1e-14, x * y * z == 0);
  }
}

/// A Laplacian is orthogonal to the null space, so it is the solution of least norm for its own Laplacian.
TEST(PoissonSolver, GivesTheSolutionOfLeastNorm) {
  for (const Case& c : small_cases()) {
    if (c.discretisation.boundary == Boundary::dirichlet) continue;
    const Field phi = divergence(c.lattice, c.discretisation, as_field(random_field(c.lattice, 3)));
    std::vector<double> f;
    for (const Complex value :
         divergence(c.lattice, c.discretisation, gradient(c.lattice, c.discretisation.scheme, phi)))
      f.push_back(-value.real());
    for (const FftPlan plan : {FftPlan::estimate, FftPlan::measure})
      EXPECT_LT(largest_difference(
                    as_field(PoissonSolver(c.lattice, c.discretisation, MPI_COMM_SELF, plan).solve(f)), phi),
                1e-11)
          << c.name();
  }
}

TEST(ParallelHelmholtz, SlabsGiveThePotentialsOfOneRank) {
  for (const Case& c : cases()) {
    const std::vector<double> field = random_field(c.lattice, 4);
    const auto expect_same = [&](const std::vector<double>& shared, const std::vector<double>& whole) {
      EXPECT_LT(largest_difference(as_field(shared), as_field(own_part(c.lattice, whole))), 1e-11)
          << c.name();
    };
    Helmholtz alone(c.lattice, c.discretisation);
    Helmholtz group(c.lattice, c.discretisation, MPI_COMM_WORLD);
    expect_same(group.potential(own_part(c.lattice, field)), alone.potential(field));
    expect_same(group.split(own_part(c.lattice, field)).curl, alone.split(field).curl);
    if (c.discretisation.has_curl())
      expect_same(group.stream_function(own_part(c.lattice, field)), alone.stream_function(field));
  }
}

}  // namespace
}  // namespace grainspec::test
