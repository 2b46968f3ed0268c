#include <gmock/gmock.h>

#include <random>
#include <vector>

#include "grainspec/base/mpi.hpp"
#include "grainspec/transport/effective.hpp"
#include "spectral/dense/dense_method.hpp"
#include "support/cases.hpp"
#include "support/direct_solve.hpp"
#include "support/files.hpp"

namespace grainspec {
namespace {

using Table = std::vector<RealTensor>;

const Material paper;

/// Each site draws one of `entries`, whatever the slab.
Medium drawn(const Lattice& lattice, std::size_t entries, Slab slab) {
  Medium medium{lattice, slab, {}, {}};
  std::mt19937 engine(3);
  engine.discard(slab.begin * lattice.plane_sites());
  medium.axis_index.resize(slab.planes() * lattice.plane_sites());
  for (std::uint32_t& index : medium.axis_index) index = engine() % entries;
  return medium;
}

Medium own_part(const Lattice& lattice, const Table& x1) {
  return drawn(lattice, x1.size(), slab_of(lattice, rank_of(MPI_COMM_WORLD), size_of(MPI_COMM_WORLD)));
}

/// The field is the constant one less its projection on the gradients, in the product a^T sigma b.
test::DirectSolution solve_directly(const Lattice& lattice, Discretisation discretisation, const Table& x1) {
  const int dim = lattice.dim;
  const Medium whole = drawn(lattice, x1.size(), slab_of(lattice));
  const auto current_of = [&](const test::Field& field) {
    test::Field current(field.size());
    for (Index site = 0; site < lattice.sites(); ++site) {
      const Tensor sigma = paper.sigma2 * Tensor::identity() +
                           (paper.sigma1 - paper.sigma2) * to_complex(x1[whole.axis_index[site]]);
      for (int j = 0; j < dim; ++j)
        for (int k = 0; k < dim; ++k) current[dim * site + j] += sigma(j, k) * field[dim * site + k];
    }
    return current;
  };
  std::vector<test::Field> basis = test::gradient_basis(
      lattice, discretisation.scheme, test::sites_off_boundary(lattice, discretisation.boundary));
  const auto remove_first = [&](std::size_t count, test::Field& field) {
    for (int pass = 0; pass < 2; ++pass) {
      const test::Field current = current_of(field);
      for (std::size_t n = 0; n < count; ++n) {
        const Complex overlap = test::inner(basis[n], current);
        for (std::size_t i = 0; i < field.size(); ++i) field[i] -= overlap * basis[n][i];
      }
    }
  };
  for (std::size_t n = 0; n < basis.size(); ++n) {
    remove_first(n, basis[n]);
    const Complex length = std::sqrt(test::inner(basis[n], current_of(basis[n])));
    for (Complex& entry : basis[n]) entry /= length;
  }
  test::DirectSolution solution;
  for (int k = 0; k < dim; ++k) {
    test::Field& field = solution.electric[k];
    field.resize(dim * lattice.sites());
    for (std::size_t i = k; i < field.size(); i += dim) field[i] = 1;
    remove_first(basis.size(), field);
    const test::Field current = current_of(field);
    for (Index i = 0; i < std::ssize(current); ++i)
      solution.sigma(static_cast<int>(i % dim), k) += current[i] / static_cast<double>(lattice.sites());
  }
  return solution;
}

test::Field entries_of(const Tensor& tensor) { return {tensor.entries.begin(), tensor.entries.end()}; }

void expect_direct_solve(const Lattice& lattice, const Table& x1) {
  const Medium part = own_part(lattice, x1);
  const int dim = lattice.dim;
  for (const Discretisation discretisation : test::all_discretisations) {
    SCOPED_TRACE(test::describe(lattice, discretisation));
    const test::DirectSolution direct = solve_directly(lattice, discretisation, x1);
    DenseMethod method(lattice, discretisation, MPI_COMM_WORLD);
    for (const MeasureKind kind : all_measure_kinds) {
      const Measure measure = method.measure(part, x1, kind);
      EXPECT_LT(test::largest_difference(entries_of(effective_conductivity(measure, paper)),
                                         entries_of(direct.sigma)),
                1e-11 * largest_entry(direct.sigma))
          << name_of(kind);
    }
    test::Field expected(dim * part.local_sites());
    const Complex* field = direct.electric[1].data() + dim * part.slab.begin * lattice.plane_sites();
    for (Index site = 0; site < part.local_sites(); ++site)
      for (int j = 0; j < dim; ++j)
        for (int k = 0; k < dim; ++k)
          expected[dim * site + j] += x1[part.axis_index[site]](j, k) * field[dim * site + k];
    EXPECT_LT(test::largest_difference(method.respond(part, x1, paper.contrast(), 1).response, expected),
              1e-11);
  }
}

const Lattice plane{2, {6, 5, 1}, {1, 0.7, 1}};
const Lattice box{3, {3, 2, 4}, {1, 2, 0.5}};

TEST(ParallelDenseMethod, TwoIsotropicPhasesAgreeWithTheDirectSolve) {
  for (const Lattice& lattice : {plane, box})
    expect_direct_solve(lattice, {{}, RealTensor::identity(lattice.dim)});
}

TEST(ParallelDenseMethod, ProjectionsOfEveryRankAgreeWithTheDirectSolve) {
  const RealTensor flat = outer({0.6, -0.8, 0}), slanted = outer({2.0 / 7, 3.0 / 7, -6.0 / 7});
  expect_direct_solve(plane, {{}, flat, RealTensor::identity(2) - flat, RealTensor::identity(2)});
  expect_direct_solve(box, {{}, flat, slanted, RealTensor::identity() - slanted, RealTensor::identity()});
}

TEST(ParallelDenseMethod, OnePhaseAloneLeavesTwoMeasuresEmpty) {
  const Table none{{}}, all{RealTensor::identity()};
  expect_direct_solve(box, none);
  expect_direct_solve(box, all);
  DenseMethod method(box, {}, MPI_COMM_WORLD);
  EXPECT_TRUE(method.measure(own_part(box, none), none, MeasureKind::mu).atoms.empty());
  EXPECT_TRUE(method.measure(own_part(box, all), all, MeasureKind::eta).atoms.empty());
  EXPECT_EQ(std::ssize(method.measure(own_part(box, none), none, MeasureKind::alpha).atoms), 3 * box.sites());
}

/// Most atoms of two phases sit at 0 or 1, and blocks this large go to another of SLEPc's methods.
TEST(ParallelDenseMethod, ALargeBlockOfTwoPhasesGivesOneTensorByEveryMeasure) {
  const Lattice lattice{3, {10, 9, 9}};
  const Table x1{{}, RealTensor::identity()};
  const Medium part = own_part(lattice, x1);
  DenseMethod method(lattice, {Scheme::rotated}, MPI_COMM_WORLD);
  const Measure mu = method.measure(part, x1, MeasureKind::mu);
  ASSERT_GT(mu.atoms.size(), 1000);
  const Tensor sigma = effective_conductivity(mu, paper);
  const Tensor dual = effective_conductivity(method.measure(part, x1, MeasureKind::eta), paper);
  EXPECT_LT(test::largest_difference(entries_of(sigma), entries_of(dual)), 1e-12 * largest_entry(sigma));
}

TEST(ParallelDenseMethod, WhatIsNoProjectionIsRefusedOnEveryRank) {
  DenseMethod method(box, {}, MPI_COMM_WORLD);
  for (const double factor : {0.5, -1.0}) {
    const Table x1{factor * RealTensor::identity()};
    EXPECT_THAT(
        test::refusal([&] { static_cast<void>(method.measure(own_part(box, x1), x1, MeasureKind::mu)); }),
        testing::HasSubstr("not a projection"));
  }
}

}  // namespace
}  // namespace grainspec
