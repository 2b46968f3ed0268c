#include "grainspec/transport/sweep.hpp"

#include <gtest/gtest.h>

#include <numbers>

#include "grainspec/spectral/exact.hpp"
#include "grainspec/transport/effective.hpp"
#include "support/direct_solve.hpp"
#include "support/media.hpp"

namespace grainspec {
namespace {

/// More than a vector's lanes, and no multiple of them.
const std::vector<Material> materials{{},
                                      {20, 1},
                                      {1000, 1},
                                      {{-5, 0.5}, 1},
                                      {1e-3, 1},
                                      {{2, 1}, {2, 1}},
                                      {{0, 30}, {1, -2}},
                                      {1.01, 1},
                                      {3e-9, 1e-9},
                                      {{-1, -3}, {-2, 0.5}},
                                      {1, 7}};

/// Gauss's rule for the self-dual law, whose sigma* is sqrt(sigma1 sigma2): what `steps` steps would give.
Measure self_dual_rule(int steps) {
  Measure rule{.dim = 2, .atoms = {}};
  for (int k = 0; k < steps; ++k) {
    const double angle = std::numbers::pi * (k + 0.5) / (2 * steps + 1);
    const double amplitude = std::sqrt(2.0 / (2 * steps + 1)) * std::cos(angle);
    rule.atoms.push_back({std::sin(angle) * std::sin(angle), {amplitude, 0, 0}});
    rule.atoms.push_back({std::sin(angle) * std::sin(angle), {0, amplitude, 0}});
  }
  return rule;
}

QuadratureError error_of(int steps) {
  QuadratureError error;
  error.add(self_dual_rule(steps), steps);
  return error;
}

TEST(Sweep, EveryMeasureGivesTheDirectSolveAtEveryMaterial) {
  for (const Lattice& lattice :
       {Lattice{.dim = 2, .size = {5, 4, 1}}, Lattice{.dim = 3, .size = {3, 4, 2}}}) {
    const Medium medium = test::random_medium(lattice, 5);
    ExactMethod method(lattice, {}, MPI_COMM_SELF);
    for (const MeasureKind kind : all_measure_kinds) {
      const std::vector<Tensor> swept = effective_conductivities(method.measure(medium, kind), materials);
      ASSERT_EQ(swept.size(), materials.size());
      for (std::size_t row = 0; row < swept.size(); ++row) {
        const Tensor expected = test::direct_solve(medium, materials[row]).sigma;
        EXPECT_LT(largest_entry(swept[row] - expected), 1e-9 * largest_entry(expected))
            << name_of(kind) << row;
      }
    }
  }
}

TEST(QuadratureError, TheBoundHoldsAndFallsAsFastAsTheError) {
  for (const Material& material : materials) {
    const Complex expected = material.sigma2 * std::sqrt(material.sigma1 / material.sigma2);
    const double rounding = 1e-12 * std::abs(expected);
    for (const int steps : {1, 2, 5, 20, 100, 400}) {
      const double error = std::abs(effective_conductivity(self_dual_rule(steps), material)(0, 0) - expected);
      const double bound = error_of(steps).bound(material);
      EXPECT_LE(error, bound + rounding);
      EXPECT_LE(bound, 1e5 * (error + rounding));
    }
  }
}

TEST(QuadratureError, TheStepsNeededAreTheFewestThatMeetTheBound) {
  for (const Material& material : {Material{}, Material{1000, 1}, Material{{-5, 0.5}, 1}, Material{1.5, 1}}) {
    const int steps = static_cast<int>(error_of(3).steps_needed(material, 1e-9));
    EXPECT_LE(error_of(steps).bound(material), 1e-9);
    EXPECT_GT(error_of(steps - 1).bound(material), 1e-9);
  }
}

TEST(QuadratureError, ExactRealizationsAddNoErrorToTheMean) {
  QuadratureError error;
  error.add(self_dual_rule(4), std::nullopt);
  EXPECT_EQ(error.bound({}), 0);
  EXPECT_EQ(error.steps_needed({}, 1e-300), 0);
  error.add(self_dual_rule(4), 4);
  EXPECT_DOUBLE_EQ(error.bound({}), error_of(4).bound({}) / 2);
}

}  // namespace
}  // namespace grainspec
