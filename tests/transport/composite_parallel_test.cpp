#include <gtest/gtest.h>

#include <cstring>
#include <numbers>

#include "grainspec/base/mpi.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/transport/effective.hpp"
#include "grainspec/transport/solver.hpp"
#include "support/cases.hpp"
#include "support/composites.hpp"
#include "support/direct_solve.hpp"
#include "support/media.hpp"

namespace grainspec::test {
namespace {

using Values = std::vector<std::string>;

struct Answers {
  Solution solution;
  DirectSolution truth;
  Field own_current;  ///< The truth's, on this rank's slab, for a mean field along y.

  [[nodiscard]] double error() const { return largest_entry(solution.sigma - truth.sigma); }
};

Answers answers_of(const Case& c, const Composite& composite, SolverOptions options, std::uint64_t seed = 1) {
  options.discretisation = c.discretisation;
  const auto make = [&](Slab slab) {
    return random_microstructure(c.lattice, static_cast<int>(composite.phases.size()), seed, slab,
                                 composite.interface_resistance != 0.0);
  };
  Solver solver(composite, c.lattice, options, MPI_COMM_WORLD);
  Answers answers{solver.solve_phases(make(solver.slab()), 1),
                  direct_solve(c.lattice, tensors_of(make(slab_of(c.lattice)), composite), c.discretisation),
                  {}};
  const Index each = c.lattice.plane_sites() * c.lattice.dim;
  const auto whole = answers.truth.current[1].begin();
  answers.own_current.assign(whole + solver.slab().begin * each, whole + solver.slab().end * each);
  return answers;
}

Values for_dim(int dim, Values values) {
  for (std::string& value : values)
    if (dim == 2 && std::count(value.begin(), value.end(), ':') > 1)
      value.resize(value.find(':', value.find(':') + 1));
  return values;
}

const Values real_phases{"1", "20:3", "2:5:11", "9:7:4:1:-2:0.5"};
const Values complex_phases{"1+0.01i", "51+45i:3.07", "2:5+3i:11-1i", "9+2i:7:4+1i:1:-1+0.5i:0.5"};

TEST(ParallelComposite, FourPhasesGiveTheDirectSolveAndItsCurrent) {
  for (const Case& c : small_cases())
    for (const Values& values :
         {real_phases, complex_phases, Values{"1", "4", "20", "7"}, Values{"1", "-3+2i"}}) {
      SCOPED_TRACE(c.name() + " " + values[1]);
      const Answers answers = answers_of(c, composite_of(for_dim(c.lattice.dim, values)), {});
      const double scale = largest_entry(answers.truth.sigma);
      EXPECT_TRUE(answers.solution.converged);
      EXPECT_FALSE(answers.solution.bound_is_estimate);
      EXPECT_TRUE(answers.solution.measures.empty());
      EXPECT_LE(answers.error(), answers.solution.error_bound + 1e-13 * scale);
      EXPECT_LT(answers.error(), 1e-10 * scale);
      EXPECT_LT(largest_difference(answers.solution.fields.value().current, answers.own_current), 1e-7);
    }
}

TEST(ParallelComposite, TheBoundHoldsAtEveryStep) {
  for (const Case& c : every_discretisation({{3, {5, 4, 6}, {1, 0.7, 1.9}}}))
    for (const Values& values : {real_phases, complex_phases})
      for (const Complex resistance : {Complex(0), Complex(0.7, -0.4)})
        for (const int steps : {1, 2, 4, 8, 16}) {
          if (resistance != 0.0 && c.discretisation.scheme == Scheme::rotated) continue;
          SCOPED_TRACE(c.name() + " " + values[1] + " " + std::to_string(steps));
          const Answers answers = answers_of(c, composite_of(values, {}, resistance), {.max_steps = steps});
          EXPECT_FALSE(answers.solution.converged);
          EXPECT_LE(answers.error(), answers.solution.error_bound);
        }
}

/// Values on a circle make the first residuals orthogonal to themselves, where COCG breaks down.
TEST(ParallelComposite, LayersNearABreakdownGiveTheirHarmonicMean) {
  for (const int layers : {3, 4, 5})
    for (const double offset : {0.0, 1e-7, 3e-6, 1e-5, 1e-4, 1e-3, 1e-2}) {
      Values values;
      Complex resistivity;
      for (int k = 0; k < layers; ++k) {
        const Complex value =
            2.0 + std::polar(1.0, 2 * std::numbers::pi * k / layers) + (k == 0 ? offset : 0);
        values.push_back(format_number(value));
        resistivity += 1.0 / value / static_cast<double>(layers);
      }
      const Lattice lattice{2, {layers, 3, 1}};
      Solver solver(composite_of(values), lattice, {}, MPI_COMM_WORLD);
      const Solution solution = solver.solve_phases(image_of(
          lattice, solver.slab(), layers, [](Index x, Index, Index) { return static_cast<int>(x); }));
      EXPECT_TRUE(solution.converged) << layers << " " << offset;
      EXPECT_LE(std::abs(solution.sigma(0, 0) - 1.0 / resistivity), solution.error_bound + 1e-11)
          << layers << " " << offset;
    }
}

TEST(ParallelComposite, InterfacesGiveTheDirectSolve) {
  for (const Case& c : small_cases())
    for (const Complex resistance : {Complex(0.5), Complex(30, -20)}) {
      if (c.discretisation.scheme == Scheme::rotated) continue;
      SCOPED_TRACE(c.name());
      const Answers answers =
          answers_of(c, composite_of(for_dim(c.lattice.dim, real_phases), {}, resistance), {});
      EXPECT_TRUE(answers.solution.converged);
      EXPECT_LT(answers.error(), 1e-9 * largest_entry(answers.truth.sigma));
      EXPECT_LT(largest_difference(answers.solution.fields.value().current, answers.own_current), 1e-6);
    }
}

TEST(ParallelComposite, PoresGiveTheDirectSolveOnEitherSideOfPercolation) {
  int blocked = 0, open = 0;
  for (const Case& c : small_cases())
    for (const Values& values : {Values{"0", "20:3", "2", "7"}, Values{"0", "0", "0", "2+1i:5"},
                                 Values{"0", "0", "0", "0", "0", "3", "1"}}) {
      SCOPED_TRACE(c.name() + " " + values[3]);
      const Answers answers = answers_of(c, composite_of(values), {}, values.size());
      const Solution& solution = answers.solution;
      EXPECT_TRUE(solution.converged);
      EXPECT_LT(answers.error(), 1e-8 * largest_entry(answers.truth.sigma) + 1e-12);
      EXPECT_LT(largest_difference(solution.fields.value().current, answers.own_current), 1e-6);
      for (int k = 0; k < c.lattice.dim; ++k) EXPECT_GE(solution.sigma(k, k).real(), 0);
      ++(std::isnan(solution.rho(0, 0).real()) ? blocked : open);
    }
  EXPECT_GT(blocked, 20);
  EXPECT_GT(open, 20);
}

TEST(ParallelComposite, AWallOfPoresBlocksItsNormalExactly) {
  for (const Case& c : every_discretisation({{3, {7, 6, 5}}})) {
    if (c.discretisation.boundary == Boundary::dirichlet) continue;
    Solver solver(composite_of({"0", "1", "9+2i"}), c.lattice, {.discretisation = c.discretisation},
                  MPI_COMM_WORLD);
    const Solution solution =
        solver.solve_phases(image_of(c.lattice, solver.slab(), 3, [](Index x, Index y, Index z) {
          return y == 2 ? 0 : 1 + (x * y + z) % 2;
        }));
    EXPECT_TRUE(solution.converged);
    EXPECT_TRUE(solution.bound_is_estimate);
    for (int k = 0; k < 3; ++k) EXPECT_EQ(solution.sigma(1, k), 0.0);
    EXPECT_GT(solution.sigma(0, 0).real(), 0.5);
    EXPECT_TRUE(std::isnan(solution.rho(0, 0).real()));
    EXPECT_DOUBLE_EQ(solution.means.value().fractions[0], 1.0 / 6);
  }
}

TEST(ParallelComposite, OneUniaxialPhaseByCgEqualsLanczos) {
  for (const Case& c : every_discretisation({{3, {9, 6, 7}}, {2, {20, 13, 1}}})) {
    const auto solve = [&](Method method) {
      Solver solver(c.lattice, {}, {.method = method, .discretisation = c.discretisation, .bins = 0},
                    MPI_COMM_WORLD);
      return solver.solve(random_medium(c.lattice, 4, solver.slab()), 0);
    };
    const Solution cg = solve(Method::cg), lanczos = solve(Method::lanczos);
    EXPECT_LT(largest_entry(cg.sigma - lanczos.sigma), cg.error_bound + lanczos.error_bound);
    EXPECT_LT(largest_difference(cg.fields.value().potential, lanczos.fields.value().potential), 1e-7);
    EXPECT_LT(largest_difference(cg.fields.value().stream, lanczos.fields.value().stream), 1e-6);
  }
}

TEST(ParallelMixture, EachMeasureGivesTheDirectSolveForAnotherMaterial) {
  const Material other{{2, -1}, {0.3, 0.1}};
  for (const Case& c : every_discretisation({{3, {3, 4, 5}, {1, 0.7, 1.9}}, {2, {7, 6, 1}}, {3, {4, 4, 1}}}))
    for (const Values& given : {Values{"sigma1", "sigma2"},
                                Values{"sigma1:sigma2", "sigma1", "sigma2:sigma1", "sigma1:sigma2:sigma1"},
                                Values{"sigma1"}, Values{"sigma2"}})
      for (const Method method : {Method::lanczos, Method::exact}) {
        const Values values = for_dim(c.lattice.dim, given);
        SCOPED_TRACE(c.name() + " " + name_of(method) + " " + values[0] + " " +
                     std::to_string(values.size()));
        const Answers answers = answers_of(
            c, composite_of(values),
            {.method = method, .measures = {all_measure_kinds.begin(), all_measure_kinds.end()}, .bins = 15});
        EXPECT_TRUE(answers.solution.converged);
        EXPECT_LT(answers.error(), 1e-9 * largest_entry(answers.truth.sigma));
        EXPECT_LT(largest_difference(answers.solution.fields.value().current, answers.own_current), 1e-6);
        const Tensor truth = answers_of(c, composite_of(values, other), {.method = Method::cg}).truth.sigma;
        for (const SolvedMeasure& solved : answers.solution.measures)
          EXPECT_LT(largest_entry(effective_conductivity(solved.measure, other) - truth), 1e-9)
              << name_of(solved.measure.kind);
      }
}

TEST(ParallelMixture, StepsFarBeyondTheLatticesDimensionLoseNoAccuracy) {
  for (const Case& c : every_discretisation({{3, {3, 4, 5}, {1, 0.7, 1.9}}, {2, {12, 9, 1}}})) {
    SCOPED_TRACE(c.name());
    const Answers answers = answers_of(c, composite_of({"sigma1", "sigma2", "sigma2"}),
                                       {.method = Method::lanczos, .bins = 0, .steps = 300}, 7);
    EXPECT_LT(answers.error(), 1e-10 * largest_entry(answers.truth.sigma));
  }
}

/// Rounding that the potential does not see would grow sixfold a step.
TEST(ParallelMixture, WidePlanesTakeManyStepsAndAgreeWithCg) {
  for (const Case& c :
       every_discretisation({{3, {32, 26, 3}}, {3, {25, 29, 4}}, {3, {1, 30, 5}}, {2, {50, 9, 1}}})) {
    SCOPED_TRACE(c.name());
    const auto solve = [&](Method method) {
      Solver solver(composite_of({"sigma1", "sigma2", "sigma2"}), c.lattice,
                    {.method = method, .discretisation = c.discretisation, .bins = 0, .steps = 120},
                    MPI_COMM_WORLD);
      return solver.solve_phases(random_microstructure(c.lattice, 3, 2, solver.slab())).sigma;
    };
    EXPECT_LT(largest_entry(solve(Method::lanczos) - solve(Method::cg)), 1e-10);
  }
}

/// Every rank's bytes, on every rank.
std::vector<std::string> saved_shares(const Solver& solver, MPI_Comm group, int shares) {
  std::vector<std::string> saved(shares);
  if (rank_of(MPI_COMM_WORLD) < shares)
    solver.save([&](std::span<const std::byte> bytes) {
      saved[rank_of(group)].append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    });
  for (int share = 0; share < shares; ++share) broadcast(MPI_COMM_WORLD, saved[share], share);
  return saved;
}

TEST(ParallelSolver, ASaveGoesOnAtItsStepOnAGroupOfAnySize) {
  const int ranks = size_of(MPI_COMM_WORLD);
  for (const Case& c : every_discretisation({{3, {6, 5, 7}}, {3, {9, 11, 2}}}))
    for (const Composite& composite : {Composite{}, composite_of(real_phases), composite_of(complex_phases),
                                       composite_of({"sigma1:sigma2", "sigma2"})})
      for (int shares = 1; shares <= ranks; ++shares) {
        SCOPED_TRACE(c.name() + " " + to_text(composite.phases) + " from " + std::to_string(shares));
        const SolverOptions options{
            .method = composite.why_no_measures().empty() ? Method::lanczos : Method::cg,
            .discretisation = c.discretisation,
            .tolerance = 1e-6,
            .bins = 0};
        const int phases = std::max(1, static_cast<int>(composite.phases.size()));
        const Communicator saving(MPI_COMM_WORLD, rank_of(MPI_COMM_WORLD) < shares ? 0 : 1);
        const Communicator going_on(MPI_COMM_WORLD, shares == ranks && rank_of(MPI_COMM_WORLD) == 0 ? 0 : 1);
        Solver before(composite, c.lattice, options, saving.get()),
            after(composite, c.lattice, options, going_on.get());
        const Microstructure old_slab = random_microstructure(c.lattice, phases, 5, before.slab());
        const Microstructure new_slab = random_microstructure(c.lattice, phases, 5, after.slab());
        const Solution unbroken = after.solve_phases(new_slab, 2);
        for (const int steps : {3, unbroken.steps + 2}) {
          before.begin_phases(old_slab, 2);
          while (before.steps_taken() < steps) ASSERT_TRUE(before.advance());
          const std::vector<std::string> saved = saved_shares(before, saving.get(), shares);
          after.begin_phases(new_slab, 2);
          after.restore_from_shares(shares, [&](int share, Index offset, std::span<std::byte> bytes) {
            ASSERT_LE(offset + bytes.size(), saved.at(share).size());
            if (!bytes.empty()) std::memcpy(bytes.data(), &saved[share][offset], bytes.size());
          });
          EXPECT_EQ(after.steps_taken(), steps);
          const Solution resumed = after.finish();
          const double allowed = ranks == 1 ? 0 : 1;
          EXPECT_TRUE(resumed.converged);
          EXPECT_LE(largest_entry(resumed.sigma - unbroken.sigma), allowed * 2 * unbroken.error_bound);
          EXPECT_LE(largest_difference(resumed.fields.value().electric, unbroken.fields.value().electric),
                    allowed * 1e-4);
        }
      }
}

TEST(ParallelSolver, AWrongSlabOnOneRankIsRefusedOnAll) {
  const Lattice lattice{3, {4, 4, 6}};
  Solver solver(lattice, {}, {.method = Method::lanczos}, MPI_COMM_WORLD);
  Slab slab = solver.slab();
  if (rank_of(MPI_COMM_WORLD) == 0) --slab.end;
  EXPECT_THROW(static_cast<void>(solver.solve(random_medium(lattice, 1, slab))), Failure);
  Medium medium = random_medium(lattice, 1, solver.slab());
  if (rank_of(MPI_COMM_WORLD) == 0) medium.axis_index[3] = 1000;
  EXPECT_THROW(static_cast<void>(solver.solve(medium)), InputError);
}

}  // namespace
}  // namespace grainspec::test
