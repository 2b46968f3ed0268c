#include <gmock/gmock.h>

#include "grainspec/base/mpi.hpp"
#include "grainspec/spectral/exact.hpp"
#include "grainspec/transport/effective.hpp"
#include "support/cases.hpp"
#include "support/direct_solve.hpp"
#include "support/files.hpp"
#include "support/media.hpp"

namespace grainspec {
namespace {

using testing::HasSubstr;

const Material paper;

Slab own_slab(const Lattice& lattice) {
  return slab_of(lattice, rank_of(MPI_COMM_WORLD), size_of(MPI_COMM_WORLD));
}

/// Infinite for NaN, which largest_entry would pass over.
template <class T>
double distance(const Matrix3<T>& a, const Matrix3<T>& b) {
  return test::largest_difference({a.entries.begin(), a.entries.end()}, {b.entries.begin(), b.entries.end()});
}

Measure measure_alone(const Medium& medium, Discretisation discretisation = {},
                      MeasureKind kind = MeasureKind::mu) {
  return ExactMethod(medium.lattice, discretisation, MPI_COMM_SELF).measure(medium, kind);
}

void expect_well_formed(const Measure& measure, const Lattice& lattice) {
  ASSERT_EQ(std::ssize(measure.atoms), block_rows(lattice, measure.kind));
  EXPECT_TRUE(std::is_sorted(measure.atoms.begin(), measure.atoms.end(),
                             [](const Atom& a, const Atom& b) { return a.lambda < b.lambda; }));
  EXPECT_GE(measure.atoms.front().lambda, 0);
  EXPECT_LE(measure.atoms.back().lambda, 1);
}

/// sigma* from each of the four measures, and the response n . E, with `group` sharing a random medium.
void expect_direct_solve(const Lattice& lattice, MPI_Comm group, const Material& material = paper,
                         double tolerance = 1e-11) {
  const Medium whole = test::random_medium(lattice, 7);
  const Medium part = test::random_medium(lattice, 7, slab_of(lattice, rank_of(group), size_of(group)));
  for (const Discretisation discretisation : test::all_discretisations) {
    SCOPED_TRACE(test::describe(lattice, discretisation));
    const test::DirectSolution direct = test::direct_solve(whole, material, discretisation);
    ExactMethod method(lattice, discretisation, group);
    for (const MeasureKind kind : all_measure_kinds) {
      const Measure measure = method.measure(part, kind);
      expect_well_formed(measure, lattice);
      EXPECT_LT(distance(effective_conductivity(measure, material), direct.sigma),
                tolerance * largest_entry(direct.sigma))
          << name_of(kind);
    }

    const int direction = lattice.dim - 1;
    test::Field along_axis(part.local_sites());
    for (Index i = 0; i < part.local_sites(); ++i) {
      const Index site = part.slab.begin * lattice.plane_sites() + i;
      for (int k = 0; k < lattice.dim; ++k)
        along_axis[i] += part.axis(i)[k] * direct.electric[direction][lattice.dim * site + k];
    }
    const ExactResponse answer = method.respond(part, material.contrast(), direction);
    expect_well_formed(answer.mu, lattice);
    EXPECT_LT(test::largest_difference(answer.response, along_axis), 10 * tolerance);
  }
}

TEST(ExactMethod, AgreesWithTheDirectSolveInThePlane) {
  for (const Index nx : {1, 2, 5, 6})
    for (const Index ny : {1, 2, 4, 7}) expect_direct_solve({2, {nx, ny, 1}, {1, 1.7, 1}}, MPI_COMM_SELF);
}

TEST(ExactMethod, AgreesWithTheDirectSolveInSpace) {
  for (const Index nx : {1, 2, 3, 4})
    for (const Index ny : {1, 3, 4})
      for (const Index nz : {1, 2, 3, 4})
        expect_direct_solve({3, {nx, ny, nz}, {0.6, 1, 2.3}}, MPI_COMM_SELF);
}

TEST(ExactMethod, AgreesWithTheDirectSolveAtHighAndNegativeContrast) {
  for (const Material& material : {Material{1000, 1}, Material{1, 1000}, Material{{-5, 0.5}, 1}})
    expect_direct_solve({3, {4, 3, 4}}, MPI_COMM_SELF, material, 1e-10);
}

TEST(ExactMethod, AgreesWithTheDirectSolveOnVeryUnequalSpacings) {
  expect_direct_solve({2, {8, 7, 1}, {1, 1e4, 1}}, MPI_COMM_SELF, paper, 1e-10);
  expect_direct_solve({3, {4, 4, 3}, {1e4, 1, 30}}, MPI_COMM_SELF, paper, 1e-10);
  expect_direct_solve({3, {4, 3, 1}, {1, 1, 1e-30}}, MPI_COMM_SELF);
}

TEST(ExactMethod, TheUnitOfLengthChangesNothing) {
  const Lattice lattice{3, {3, 4, 2}, {1, 2, 3}};
  const Tensor expected = effective_conductivity(measure_alone(test::random_medium(lattice, 1)), paper);
  for (const double unit : {1e-6, 1e-200, 1e200}) {
    const Medium scaled = test::random_medium({3, lattice.size, {unit, 2 * unit, 3 * unit}}, 1);
    EXPECT_LT(distance(effective_conductivity(measure_alone(scaled), paper), expected), 1e-12) << unit;
  }
}

TEST(ExactMethod, ASingleCrystalKeepsItsOwnTensor) {
  const Vector3 axis{2.0 / 7, 3.0 / 7, -6.0 / 7};
  const Tensor own =
      paper.sigma2 * Tensor::identity() + (paper.sigma1 - paper.sigma2) * to_complex(outer(axis));
  for (const Lattice& lattice : {Lattice{3, {1, 1, 1}}, Lattice{3, {4, 3, 2}}})
    for (const Discretisation discretisation : test::all_discretisations)
      for (const MeasureKind kind : all_measure_kinds) {
        const Measure measure = measure_alone(test::single_crystal(lattice, axis), discretisation, kind);
        EXPECT_LT(distance(effective_conductivity(measure, paper), own), 1e-11)
            << test::describe(lattice, discretisation) << ' ' << name_of(kind);
      }
}

TEST(ExactMethod, LayersInSeriesGiveTheHarmonicMean) {
  const std::vector<Vector3> axes{{1, 0, 0}, {0.6, 0, 0.8}, {0, 1, 0}, {0, 0.28, 0.96}};
  for (int normal = 0; normal < 3; ++normal)
    for (const Scheme scheme : {Scheme::forward, Scheme::rotated}) {
      Complex resistance = 0;
      for (const Vector3& axis : axes)
        resistance += 0.25 / (paper.sigma2 + (paper.sigma1 - paper.sigma2) * axis[normal] * axis[normal]);
      const Measure mu = measure_alone(test::laminate({3, {4, 4, 4}}, normal, axes), {scheme});
      EXPECT_LT(std::abs(effective_conductivity(mu, paper)(normal, normal) - 1.0 / resistance), 1e-12);
    }
}

TEST(ExactMethod, RotatedDifferencesOnAnOddPlaneKeepDuality) {
  const Measure mu = measure_alone(test::random_medium({2, {7, 9, 1}}, 3), {Scheme::rotated});
  const Tensor sigma = effective_conductivity(mu, paper);
  EXPECT_LT(std::abs(sigma(0, 0) * sigma(1, 1) - sigma(0, 1) * sigma(1, 0) - paper.sigma1 * paper.sigma2),
            1e-10);
}

TEST(ExactMethod, ARealizationIsTheSameBitForBitWhateverCameBefore) {
  const Lattice lattice{3, {5, 5, 5}};
  const Medium medium = test::random_medium(lattice, 1);
  const Measure first = measure_alone(medium);
  ExactMethod method(lattice, {}, MPI_COMM_SELF);
  for (const MeasureKind kind : all_measure_kinds) {
    static_cast<void>(method.measure(test::random_medium(lattice, 2), kind));
    const Measure again = method.measure(medium, MeasureKind::mu);
    EXPECT_TRUE(std::equal(
        first.atoms.begin(), first.atoms.end(), again.atoms.begin(), again.atoms.end(),
        [](const Atom& a, const Atom& b) { return a.lambda == b.lambda && a.amplitude == b.amplitude; }));
  }
}

TEST(ExactMethod, RefusesWhatItCannotSolve) {
  EXPECT_THAT(test::refusal([] {
                ExactMethod({3, {40, 40, 40}}, {}, MPI_COMM_SELF);
              }),
              HasSubstr("at most 46340 rows, and this one has 64000"));
  EXPECT_NO_THROW(require_exact_size(46340));
  ExactMethod method({2, {3, 3, 1}}, {}, MPI_COMM_SELF);
  const auto respond = [&](const Lattice& lattice, int direction) {
    return test::refusal(
        [&] { static_cast<void>(method.respond(test::random_medium(lattice, 1), 2, direction)); });
  };
  EXPECT_THAT(respond({2, {3, 4, 1}}, 0), HasSubstr("slab of the solver's lattice"));
  EXPECT_THAT(respond({2, {3, 3, 1}}, 2), HasSubstr("direction"));
}

TEST(ParallelExactMethod, UnevenSlabsAgreeWithTheDirectSolve) {
  expect_direct_solve({3, {4, 4, 5}, {1, 2, 1.5}}, MPI_COMM_WORLD);
  expect_direct_solve({2, {6, 7, 1}}, MPI_COMM_WORLD);
}

TEST(ParallelExactMethod, RanksWithoutASlabTakePart) {
  for (const Lattice& lattice : {Lattice{3, {3, 2, 2}}, Lattice{2, {7, 1, 1}}, Lattice{3, {1, 1, 1}}})
    expect_direct_solve(lattice, MPI_COMM_WORLD);
}

TEST(ParallelExactMethod, AGroupWorksWhileAnotherRankIdles) {
  const bool idles = rank_of(MPI_COMM_WORLD) == 0 && size_of(MPI_COMM_WORLD) > 1;
  const Communicator group(MPI_COMM_WORLD, idles ? 1 : 0);
  if (!idles) expect_direct_solve({2, {4, 5, 1}}, group.get());
}

TEST(ParallelExactMethod, AWrongSlabOnOneRankIsRefusedOnAll) {
  const Lattice lattice{2, {3, 6, 1}};
  const Slab slab = rank_of(MPI_COMM_WORLD) == 0 ? Slab{0, 1} : own_slab(lattice);
  ExactMethod method(lattice, {}, MPI_COMM_WORLD);
  EXPECT_THROW(static_cast<void>(method.measure(test::random_medium(lattice, 1, slab), MeasureKind::mu)),
               InputError);
}

}  // namespace
}  // namespace grainspec
