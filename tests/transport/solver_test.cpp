#include "grainspec/transport/solver.hpp"

#include <gmock/gmock.h>

#include <cstring>
#include <numbers>

#include "grainspec/transport/effective.hpp"
#include "support/cases.hpp"
#include "support/direct_solve.hpp"
#include "support/files.hpp"
#include "support/media.hpp"

namespace grainspec::test {
namespace {

const Material paper;

SolverOptions options_for(Method method, Discretisation discretisation = {}) {
  SolverOptions options;
  options.method = method;
  options.discretisation = discretisation;
  options.bins = 0;
  options.tolerance = 1e-12;
  return options;
}

Solution by_lanczos(const Medium& medium, Discretisation discretisation = {},
                    const Material& material = paper) {
  return Solver(medium.lattice, material, options_for(Method::lanczos, discretisation)).solve(medium);
}

double relative_error(const Tensor& value, const Tensor& truth) {
  return largest_entry(value - truth) / largest_entry(truth);
}

/// Checks a figure, and keeps the worst of its name for the XML report that the validation page quotes.
void expect_below(const std::string& name, double error, double limit) {
  static std::map<std::string, double> worst;
  EXPECT_LT(error, limit) << name;
  testing::Test::RecordProperty(name, testing::PrintToString(worst[name] = std::max(worst[name], error)));
}

Tensor crystal(const Vector3& axis, int dim) {
  return paper.sigma2 * Tensor::identity(dim) + (paper.sigma1 - paper.sigma2) * to_complex(outer(axis));
}

TEST(Solver, EveryMeasureOfEitherMethodGivesTheDirectSolve) {
  for (const Case& c : small_cases()) {
    SCOPED_TRACE(c.name());
    const Medium medium = random_medium(c.lattice, 1);
    const Tensor truth = direct_solve(medium, paper, c.discretisation).sigma;
    std::vector<Solution> solutions;
    for (const Method method : {Method::exact, Method::lanczos}) {
      SolverOptions options = options_for(method, c.discretisation);
      options.measures = {all_measure_kinds.begin(), all_measure_kinds.end()};
      const Solution& solution = solutions.emplace_back(Solver(c.lattice, paper, options).solve(medium));
      EXPECT_TRUE(solution.converged);
      expect_below("sigma_" + name_of(method), relative_error(solution.sigma, truth), 1e-11);
      expect_below("rho", largest_entry(solution.rho * truth - Tensor::identity(c.lattice.dim)), 1e-10);
      for (const SolvedMeasure& solved : solution.measures) {
        expect_below("measures_" + name_of(method),
                     relative_error(effective_conductivity(solved.measure, paper), truth), 1e-11);
        expect_below("rho",
                     largest_entry(effective_resistivity(solved.measure, paper) * truth -
                                   Tensor::identity(c.lattice.dim)),
                     1e-10);
      }
    }
    for (int kind = 0; kind < 4; ++kind) {
      const auto exact = moments(solutions[0].measures[kind].measure);
      const auto lanczos = moments(solutions[1].measures[kind].measure);
      for (int n = 0; n < stored_moments; ++n)
        expect_below("moments", largest_entry(exact[n] - lanczos[n]), 1e-11);
    }
  }
}

void check_fields(const Case& c, const Fields& fields, const DirectSolution& truth, const Tensor& sigma) {
  const int dim = c.lattice.dim;
  const int k = fields.direction;
  const double scale = std::abs(paper.sigma1);
  expect_below("field_E", largest_difference(fields.electric, truth.electric[k]), 1e-10);
  expect_below("field_J", largest_difference(fields.current, truth.current[k]) / scale, 1e-10);
  const Field sources = divergence(c.lattice, c.discretisation, fields.current);
  expect_below("divergence", largest_difference(sources, Field(sources.size())) / scale, 1e-10);
  Field electric = gradient(c.lattice, c.discretisation.scheme, fields.potential);
  Field means(2 * dim);
  Field expected_means(2 * dim);
  for (int j = 0; j < dim; ++j) {
    for (Index site = 0; site < c.lattice.sites(); ++site) {
      if (j == k) electric[site * dim + j] += 1;
      means[j] += fields.electric[site * dim + j] / static_cast<double>(c.lattice.sites());
      means[dim + j] += fields.current[site * dim + j] / (scale * static_cast<double>(c.lattice.sites()));
    }
    expected_means[j] = j == k ? 1 : 0;
    expected_means[dim + j] = sigma(j, k) / scale;
  }
  expect_below("means", largest_difference(means, expected_means), 1e-10);
  expect_below("potential", largest_difference(electric, fields.electric), 1e-12);
  ASSERT_EQ(fields.stream.empty(), !c.discretisation.has_curl());
  if (fields.stream.empty()) return;
  Field current = curl_transpose(c.lattice, fields.stream);
  for (std::size_t i = 0; i < current.size(); ++i) current[i] += sigma(static_cast<int>(i % dim), k);
  expect_below("stream", largest_difference(current, fields.current) / scale, 1e-10);
}

TEST(Solver, FieldsOfEitherMethodMatchTheDirectSolveAndObeyTheirLaws) {
  int direction = 0;
  for (const Case& c : small_cases()) {
    SCOPED_TRACE(c.name());
    const Medium medium = random_medium(c.lattice, 2);
    const DirectSolution truth = direct_solve(medium, paper, c.discretisation);
    for (const Method method : {Method::exact, Method::lanczos}) {
      direction = (direction + 1) % c.lattice.dim;
      const Solution solution =
          Solver(c.lattice, paper, options_for(method, c.discretisation)).solve(medium, direction);
      EXPECT_TRUE(solution.converged);
      check_fields(c, solution.fields.value(), truth, solution.sigma);
    }
  }
}

TEST(Solver, ErrorBoundHoldsAtEveryStepCount) {
  for (const Case& c : every_discretisation({{2, {24, 21, 1}}, {3, {7, 8, 6}}}))
    for (const Complex ratio : {Complex(1000), Complex(-5, 0.5), Complex(1e-3)}) {
      const Material material{ratio, 1};
      const Medium medium = random_medium(c.lattice, 3);
      const Tensor truth = direct_solve(medium, material, c.discretisation).sigma;
      for (const int steps : {1, 3, 10, 30, 100, 5000}) {
        SolverOptions options = options_for(Method::lanczos, c.discretisation);
        options.max_steps = steps;
        const Solution solution = Solver(c.lattice, material, options).solve(medium);
        const double rounding = 1e-11 * largest_entry(truth);
        expect_below("error_over_bound",
                     largest_entry(solution.sigma - truth) / (solution.error_bound + rounding), 1);
        EXPECT_EQ(solution.converged,
                  solution.error_bound <= options.tolerance * largest_entry(solution.sigma));
        if (steps <= 10 || steps == 5000) {
          EXPECT_EQ(solution.converged, steps == 5000) << c.name();
        }
      }
    }
}

TEST(Solver, SingleCrystalEndsAtOnceWithItsOwnConductivity) {
  for (const Case& c : every_discretisation({{3, {20, 9, 14}}, {3, {1, 1, 1}}, {2, {75, 75, 1}}})) {
    const Vector3 axis = c.lattice.dim == 2 ? Vector3{0.6, 0.8, 0} : Vector3{2. / 7, 3. / 7, 6. / 7};
    const Solution solution = by_lanczos(single_crystal(c.lattice, axis), c.discretisation);
    expect_below("single_crystal", relative_error(solution.sigma, crystal(axis, c.lattice.dim)), 1e-13);
    EXPECT_TRUE(solution.exact && solution.steps == 1 && solution.error_bound == 0) << c.name();
  }
}

TEST(Solver, LayersInSeriesGiveTheHarmonicMean) {
  for (const Scheme scheme : {Scheme::forward, Scheme::rotated})
    for (int normal = 0; normal < 3; ++normal)
      for (const Index layers : {2, 32}) {
        Lattice lattice{3, {4, 6, 5}};
        lattice.size[normal] = 32;
        const std::vector<Vector3> axes = random_medium({3, {layers, 1, 1}}, 4).axes;
        Complex resistivity = 0;
        for (const Vector3& axis : axes) resistivity += 1.0 / crystal(axis, 3)(normal, normal);
        const Solution solution = by_lanczos(laminate(lattice, normal, axes), {scheme});
        expect_below(
            "laminate",
            std::abs(solution.sigma(normal, normal) * resistivity / static_cast<double>(layers) - 1.0),
            1e-11);
        EXPECT_TRUE(solution.exact || layers > 2);
      }
}

TEST(Solver, NearlySingleCrystalsAndCoplanarAxesLoseNoDigits) {
  const Lattice lattice{3, {6, 5, 7}};
  for (const double spread : {1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-14})
    for (const bool coplanar : {false, true}) {
      std::vector<Vector3> axes = random_medium(lattice, 5).axes;
      for (Vector3& n : axes)
        n = coplanar ? Vector3{n[0], n[1], n[0] + n[1] + spread * n[2]}
                     : Vector3{1 + spread * n[0], 2 + spread * n[1], 3 + spread * n[2]};
      const Medium medium = medium_from_axes(lattice, slab_of(lattice), axes);
      expect_below("ill_conditioned",
                   relative_error(by_lanczos(medium).sigma, direct_solve(medium, paper).sigma), 1e-11);
    }
}

TEST(Solver, RotatedOddPlaneLatticesAreSelfDual) {
  const Tensor sigma = by_lanczos(random_medium({2, {101, 77, 1}}, 6), {Scheme::rotated}).sigma;
  const Complex determinant = sigma(0, 0) * sigma(1, 1) - sigma(0, 1) * sigma(1, 0);
  expect_below("duality", std::abs(determinant / (paper.sigma1 * paper.sigma2) - 1.0), 1e-11);
}

TEST(Solver, ManyIsotropicGrainsGiveTheKnownMoments) {
  const auto plane =
      moments(by_lanczos(random_medium({2, {301, 301, 1}}, 7), {Scheme::rotated}).measures[0].measure);
  const std::array catalan{1, 1, 2, 5, 14, 42};
  for (int k = 0; k < 6; ++k)
    expect_below("catalan", std::abs(plane[k](0, 0) * 2 * std::pow(4, k) / catalan[k] - 1), 0.02);
  const Medium medium = random_medium({3, {40, 40, 40}}, 8);
  const auto space = moments(by_lanczos(medium, {Scheme::rotated}).measures[0].measure);
  RealTensor fabric;
  for (const Vector3& axis : medium.axes) fabric += 1.0 / 64000 * outer(axis);
  expect_below("mass", largest_entry(space[0] - fabric), 1e-13);
  expect_below("first_moment", largest_entry(space[1] - 2.0 / 27 * RealTensor::identity()), 2e-3);
}

TEST(Solver, EqualConductivitiesGiveThatConductivity) {
  const Medium medium = random_medium({3, {4, 4, 4}}, 9);
  for (const Method method : {Method::exact, Method::lanczos})
    EXPECT_EQ(Solver(medium.lattice, {{3, 1}, {3, 1}}, options_for(method)).solve(medium, 1).sigma,
              Complex(3, 1) * Tensor::identity());
}

TEST(Solver, ScalingEverySpacingChangesNothing) {
  Medium medium = random_medium({3, {5, 6, 4}, {1, 2, 3}}, 10);
  const Tensor unscaled = by_lanczos(medium).sigma;
  medium.lattice.spacing = {1e-6, 2e-6, 3e-6};
  EXPECT_LT(relative_error(by_lanczos(medium).sigma, unscaled), 1e-13);
}

/// A laminate does not feel the spacing across its layers.
TEST(Solver, VeryUnequalSpacingsKeepALaminatesValue) {
  const std::vector<Vector3> axes = random_medium({3, {7, 1, 1}}, 14).axes;
  for (const Discretisation discretisation : {Discretisation{Scheme::forward}, {Scheme::rotated}})
    for (int normal = 0; normal < 3; ++normal)
      for (const double spacing : {1e-6, 1e6}) {
        Medium medium = laminate({3, {14, 14, 14}}, normal, axes);
        const Tensor cubic = by_lanczos(medium, discretisation).sigma;
        medium.lattice.spacing[normal] = spacing;
        expect_below("unequal_spacings", relative_error(by_lanczos(medium, discretisation).sigma, cubic),
                     1e-9);
      }
}

TEST(Solver, ARestoredRecurrenceGoesOnBitForBit) {
  for (const Case& c : every_discretisation({{3, {70, 34, 3}}, {2, {9, 10, 1}}})) {
    const Medium medium = random_medium(c.lattice, 11);
    SolverOptions options = options_for(Method::lanczos, c.discretisation);
    options.tolerance = 1e-4;
    Solver solver(c.lattice, paper, options);
    solver.begin(medium);
    for (int step = 0; step < 3; ++step) ASSERT_TRUE(solver.advance());
    std::vector<std::byte> saved;
    solver.save(
        [&](std::span<const std::byte> bytes) { saved.insert(saved.end(), bytes.begin(), bytes.end()); });
    const Solution unbroken = solver.finish();

    static_cast<void>(solver.solve(random_medium(c.lattice, 12)));  // What it leaves behind must not matter.
    solver.begin(medium);
    std::size_t read = 0;
    solver.restore([&](std::span<std::byte> bytes) {
      std::memcpy(bytes.data(), &saved.at(read), bytes.size());
      read += bytes.size();
    });
    EXPECT_EQ(solver.steps_taken(), 3);
    EXPECT_EQ(solver.finish().sigma, unbroken.sigma) << c.name();
    EXPECT_EQ(solver.solve(medium).sigma, unbroken.sigma) << c.name();
  }
}

TEST(Solver, AFieldThatMissesTheToleranceIsNotConverged) {
  const Medium medium = random_medium({3, {8, 8, 8}}, 13);
  SolverOptions options = options_for(Method::lanczos);
  options.max_steps = by_lanczos(medium).steps;
  Solver solver(medium.lattice, paper, options);
  EXPECT_TRUE(solver.solve(medium).converged);
  EXPECT_FALSE(solver.solve(medium, 0).converged);
}

TEST(SolverOptions, DefaultsFollowTheLatticeAndTheBins) {
  SolverOptions options;
  EXPECT_EQ(resolve(options, {3, {10, 10, 10}}).method, Method::exact);
  EXPECT_EQ(resolve(options, {3, {11, 10, 10}}).method, Method::lanczos);
  EXPECT_EQ(resolve(options, {3, {4, 4, 4}, {1, 1, 1e4}}).method, Method::lanczos);
  EXPECT_EQ(resolve(options, {}).steps, 200);
  options.max_steps = 30;
  EXPECT_EQ(resolve(options, {}).steps, 30);
  options.bins = 0;
  EXPECT_EQ(resolve(options, {}).steps, 5);
  options.steps = 31;
  EXPECT_THAT(refusal([&] { static_cast<void>(resolve(options, {})); }),
              testing::HasSubstr("`max-steps` 30"));
}

}  // namespace
}  // namespace grainspec::test
