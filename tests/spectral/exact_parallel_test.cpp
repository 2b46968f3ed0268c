#include <gmock/gmock.h>

#include "grainspec/base/mpi.hpp"
#include "grainspec/base/petsc.hpp"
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

/// Sets a PETSc option while it lives.
class ScopedOption {
 public:
  ScopedOption(const char* name, const char* value) : name_(name) {
    start_petsc();
    petsc::check(PetscOptionsSetValue(nullptr, name, value));
  }
  ~ScopedOption() { static_cast<void>(PetscOptionsClearValue(nullptr, name_)); }

 private:
  const char* name_;
};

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

/// The unprojected operator X Gamma X or X Upsilon X of a measure, with Gamma from Gram-Schmidt.
class FullOperator {
 public:
  FullOperator(const Medium& medium, Discretisation discretisation, MeasureKind kind)
      : medium_(medium),
        dim_(medium.lattice.dim),
        kind_(kind),
        basis_(test::gradient_basis(medium.lattice, discretisation.scheme,
                                    test::sites_off_boundary(medium.lattice, discretisation.boundary))) {}

  /// X e_k / sqrt(V)
  [[nodiscard]] test::Field start(int k) const { return restricted(constant(k)); }

  [[nodiscard]] test::Field operator()(const test::Field& field) const {
    const test::Field inside = restricted(field);
    const bool is_gamma = kind_ == MeasureKind::mu || kind_ == MeasureKind::alpha;
    test::Field result = is_gamma ? test::Field(field.size()) : inside;
    const auto take_part = [&](const test::Field& unit) {
      const Complex overlap = test::inner(unit, inside);
      for (std::size_t i = 0; i < result.size(); ++i) result[i] += (is_gamma ? overlap : -overlap) * unit[i];
    };
    for (const test::Field& unit : basis_) take_part(unit);
    for (int k = 0; k < dim_ && !is_gamma; ++k) take_part(constant(k));
    return restricted(result);
  }

 private:
  [[nodiscard]] test::Field constant(int k) const {
    test::Field field(dim_ * medium_.local_sites());
    for (std::size_t i = k; i < field.size(); i += dim_) field[i] = 1 / std::sqrt(medium_.local_sites());
    return field;
  }

  /// X field
  [[nodiscard]] test::Field restricted(const test::Field& field) const {
    const bool is_x1 = kind_ == MeasureKind::mu || kind_ == MeasureKind::kappa;
    test::Field result(field.size());
    for (Index site = 0; site < medium_.local_sites(); ++site) {
      const RealTensor x1 = outer(medium_.axis(site));
      const RealTensor x = is_x1 ? x1 : RealTensor::identity() - x1;
      for (int j = 0; j < dim_; ++j)
        for (int k = 0; k < dim_; ++k) result[dim_ * site + j] += x(j, k) * field[dim_ * site + k];
    }
    return result;
  }

  const Medium& medium_;
  int dim_;
  MeasureKind kind_;
  std::vector<test::Field> basis_;
};

TEST(ExactMethod, TheProjectedBlockHasTheMeasureOfTheFullOperator) {
  constexpr int orders = 24;
  for (const Lattice& lattice : {Lattice{2, {4, 6, 1}, {1, 0.7, 1}}, Lattice{3, {4, 3, 2}, {1, 2, 0.5}}})
    for (const Discretisation discretisation : test::all_discretisations)
      for (const MeasureKind kind : all_measure_kinds) {
        SCOPED_TRACE(test::describe(lattice, discretisation) + " " + name_of(kind));
        const Medium medium = test::random_medium(lattice, 5);
        const FullOperator full(medium, discretisation, kind);
        std::vector<RealTensor> expected(orders);
        for (int k = 0; k < lattice.dim; ++k) {
          test::Field power = full.start(k);
          for (RealTensor& moment : expected) {
            for (int j = 0; j < lattice.dim; ++j) moment(j, k) = test::inner(full.start(j), power).real();
            power = full(power);
          }
        }
        const auto found = moments(measure_alone(medium, discretisation, kind), orders);
        for (int n = 0; n < orders; ++n) EXPECT_LT(distance(found[n], expected[n]), 1e-13) << "order " << n;
      }
}

TEST(ExactMethod, TheDenseBlockHoldsTheEntriesOfTheFullOperatorAlongTheAxes) {
  const Lattice lattice{3, {3, 4, 2}};
  const Medium medium = test::random_medium(lattice, 2);
  const auto axis_at = [&](Index site) {
    test::Field field(3 * lattice.sites());
    std::copy_n(medium.axis(site).begin(), 3, &field[3 * site]);
    return field;
  };
  for (const Discretisation discretisation : test::all_discretisations) {
    const FullOperator full(medium, discretisation, MeasureKind::mu);
    test::Field expected;
    for (Index row = 0; row < lattice.sites(); ++row) {
      const test::Field image = full(axis_at(row));
      for (Index column = 0; column < lattice.sites(); ++column)
        expected.push_back(test::inner(axis_at(column), image));
    }
    const std::vector<double> block = dense_block(medium, discretisation);
    EXPECT_LT(test::largest_difference({block.begin(), block.end()}, expected), 1e-13);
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

TEST(ExactMethod, RefusesSpacingsThatLeaveNoDigits) {
  EXPECT_THAT(test::refusal([] {
                ExactMethod({2, {2, 2000, 1}, {1, 1e6, 1}}, {}, MPI_COMM_SELF);
              }),
              HasSubstr("try `method` lanczos"));
}

TEST(ExactMethod, ABadSlepcOptionIsRefusedBeforeAnySolve) {
  const ScopedOption option("-eps_type", "guesswork");
  EXPECT_THAT(test::refusal([] { ExactMethod({2, {3, 3, 1}}, {}, MPI_COMM_SELF); }), HasSubstr("guesswork"));
}

TEST(ExactMethod, MissingEigenpairsAreAFailure) {
  const ScopedOption type("-eps_type", "krylovschur");
  const ScopedOption wanted("-eps_nev", "1");
  const ScopedOption basis("-eps_ncv", "8");
  const ScopedOption projected("-eps_mpd", "8");
  const ScopedOption restarts("-eps_max_it", "2");
  EXPECT_THAT(
      [] {
        measure_alone(test::random_medium({2, {7, 7, 1}}, 1));
      },
      testing::ThrowsMessage<Failure>(HasSubstr("of 49 eigenpairs")));
}

TEST(ExactMethod, MrrrAgreesWithTheDirectSolve) {
  const ScopedOption mrrr("-ds_method", "1");
  expect_direct_solve({3, {4, 4, 3}}, MPI_COMM_SELF);
}

TEST(ParallelExactMethod, SlepcMayFindThePairsInAnyOrder) {
  const ScopedOption descending("-eps_largest_real", "true");
  expect_direct_solve({2, {5, 5, 1}}, MPI_COMM_WORLD);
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
