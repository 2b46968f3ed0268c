#include "grainspec/transport/bounds.hpp"

#include <gmock/gmock.h>

#include <random>

#include "grainspec/spectral/exact.hpp"
#include "grainspec/transport/estimates.hpp"
#include "support/cases.hpp"
#include "support/direct_solve.hpp"
#include "support/files.hpp"
#include "support/media.hpp"

namespace grainspec {
namespace {

using testing::HasSubstr;

const Material real_material{20, 1};
const std::vector<Material> lossy_materials{
    {}, {{-5, 0.5}, 1}, {{1e-3, -2e-3}, {2, 1}}, {{-1, -3}, {-2, 0.5}}, {{0, 1000}, 1}};

/// How far `value` is from being `weight` / (s - pole) for a real pole in [0, most].
double pole_mismatch(Complex value, Complex s, double weight, double most) {
  const Complex pole = s - weight / value;
  return std::abs(pole - std::clamp(pole.real(), 0.0, most));
}

/// The same for the two arcs of mass m, on which F or (1 - s F) / (s (1 - F)) has one pole.
double arc_mismatch(Complex f, Complex s, double mass) {
  return std::min(pole_mismatch(f, s, mass, 1 - mass),
                  pole_mismatch((1.0 - s * f) / (s * (1.0 - f)), s, 1 - mass, mass));
}

TEST(Bounds, IsotropicRealValuesAreTheKnownOnes) {
  const Interval first = extent(bounding_lens(real_material, 1.0 / 3)).real;
  EXPECT_NEAR(first.low, 1.46341, 1e-5);
  EXPECT_NEAR(first.high, 7.33333, 1e-5);
  const Extent second = extent(bounding_lens(real_material, 1.0 / 3, 2.0 / 27));
  EXPECT_NEAR(second.real.low, 2.21277, 1e-5);
  EXPECT_NEAR(second.real.high, 5.83851, 1e-5);
  EXPECT_EQ(second.imaginary.low, 0);
  EXPECT_EQ(second.imaginary.high, 0);
}

TEST(Bounds, TheBoundaryIsMadeOfSinglePoleFunctions) {
  const double mass = 0.3;
  const double moment = 0.05;
  for (const Material& material : lossy_materials) {
    const Complex s = 1.0 / material.contrast();
    for (const Complex point : boundary(bounding_lens(material, mass), 16))
      EXPECT_LT(arc_mismatch(1.0 - point / material.sigma2, s, mass), 1e-11);
    for (const Complex point : boundary(bounding_lens(material, mass, moment), 16)) {
      const Complex inner = (1.0 - mass / (s * (1.0 - point / material.sigma2))) / (1 - mass);
      EXPECT_LT(arc_mismatch(inner, s, moment / (mass * (1 - mass))), 1e-11);
    }
  }
}

TEST(Bounds, ALensHoldsWhatLiesBetweenItsArcsAndNothingElse) {
  for (const Material& material : lossy_materials) {
    const Lens lens = bounding_lens(material, 0.4);
    const std::vector<Complex> points = boundary(lens, 2);
    ASSERT_EQ(points.front(), points.back());
    const Complex width = points[3] - points[1];
    EXPECT_TRUE(holds(lens, points[1] + 0.01 * width));
    EXPECT_TRUE(holds(lens, points[3] - 0.01 * width));
    EXPECT_FALSE(holds(lens, points[1] - 0.01 * width, 0.009 * std::abs(width)));
    EXPECT_TRUE(holds(lens, points[1] - 0.01 * width, 0.011 * std::abs(width)));
    EXPECT_FALSE(holds(lens, points[3] + 0.01 * width));
    for (const Complex point : boundary(bounding_lens(material, 0.4, 0.1)))
      EXPECT_TRUE(holds(lens, point, 1e-13 * std::abs(point)));
  }
  EXPECT_TRUE(holds(bounding_lens(real_material, 1.0 / 3), 7.3));
  EXPECT_FALSE(holds(bounding_lens(real_material, 1.0 / 3), 7.4));
}

TEST(Bounds, TheExtentTouchesTheBoundary) {
  for (const Material& material : lossy_materials) {
    const Lens lens = bounding_lens(material, 0.6);
    std::vector<double> real;
    std::vector<double> imaginary;
    for (const Complex point : boundary(lens, 20000)) {
      real.push_back(point.real());
      imaginary.push_back(point.imag());
    }
    const Extent box = extent(lens);
    const double sampling = 1e-7 * (box.real.high - box.real.low + box.imaginary.high - box.imaginary.low);
    EXPECT_NEAR(box.real.low, *std::min_element(real.begin(), real.end()), sampling);
    EXPECT_NEAR(box.real.high, *std::max_element(real.begin(), real.end()), sampling);
    EXPECT_NEAR(box.imaginary.low, *std::min_element(imaginary.begin(), imaginary.end()), sampling);
    EXPECT_NEAR(box.imaginary.high, *std::max_element(imaginary.begin(), imaginary.end()), sampling);
  }
}

TEST(Bounds, SingleCrystalsAndEqualConductivitiesGiveAPoint) {
  const Material material;
  for (const auto& [lens, value] : {std::pair{bounding_lens(material, 0), material.sigma2},
                                    {bounding_lens(material, 1 + 1e-15, 1e-17), material.sigma1},
                                    {bounding_lens({{2, 1}, {2, 1}}, 0.3, 0.1), Complex(2, 1)}})
    for (const Complex point : boundary(lens, 4)) EXPECT_LT(std::abs(point - value), 1e-13);
}

TEST(Bounds, TheHarmonicMeanKeepsItsDigitsAtHighContrast) {
  EXPECT_NEAR(extent(bounding_lens({1e-14, 1}, 0.5)).real.low, 2e-14, 1e-26);
}

TEST(Bounds, ImpossibleMomentsAreRefused) {
  EXPECT_THAT(test::refusal([] { std::ignore = bounding_lens({}, 1.01); }), HasSubstr("outside [0, 1]"));
  EXPECT_THAT(test::refusal([] { std::ignore = bounding_lens({}, 0.5, 0.26); }), HasSubstr("0.25"));
  EXPECT_THAT(test::refusal([] { std::ignore = bounding_lens({-2, 1}, 0.5); }), HasSubstr("negative"));
}

TEST(InverseBounds, TheyAreTheMassesWhoseLensHoldsTheValue) {
  std::mt19937_64 random(3);
  std::uniform_real_distribution<double> uniform(0.05, 0.95);
  std::vector<Material> materials = lossy_materials;
  materials.insert(materials.end(), {real_material, {0.01, 1}, {{3, 6}, {0.1, 0.2}}});
  for (const Material& material : materials)
    for (int trial = 0; trial < 20; ++trial) {
      const double mass = uniform(random);
      const Complex value =
          boundary(bounding_lens(material, mass, mass * (1 - mass) * uniform(random)), 2)[1];
      const Interval masses = mass_bounds(material, value).value();
      const double slack = 1e-13 * std::abs(value);
      for (const double inside : {masses.low + 1e-7, mass, masses.high - 1e-7})
        EXPECT_TRUE(holds(bounding_lens(material, inside), value, slack));
      for (const double outside : {masses.low - 1e-7, masses.high + 1e-7})
        EXPECT_FALSE(holds(bounding_lens(material, outside), value, slack));
    }
}

TEST(InverseBounds, ValuesOnTheEdgeOfARangeOfMassesOnlyJustAllowIt) {
  for (const Material& material : lossy_materials)
    for (const Complex point : boundary(material, {0.2, 0.7}, 8)) {
      const Interval masses = mass_bounds(material, point).value();
      const double overlap = std::min(masses.high, 0.7) - std::max(masses.low, 0.2);
      EXPECT_NEAR(overlap, 0, 1e-7);
    }
}

TEST(InverseBounds, NoMassExplainsAValueBeyondTheCrystals) {
  for (const Complex value : {Complex(21), Complex(0.9), Complex(-3), Complex(0), Complex(5, 0.1)})
    EXPECT_FALSE(mass_bounds(real_material, value)) << value;
  EXPECT_FALSE(mass_bounds({2, 2}, 3));
  EXPECT_EQ(mass_bounds(real_material, 20).value().low, 1);
  EXPECT_EQ(mass_bounds(real_material, 1).value().high, 0);
  EXPECT_EQ(mass_bounds({2, 2}, 2).value().high - mass_bounds({2, 2}, 2).value().low, 1);
}

void expect_within_bounds(const Medium& medium, Discretisation discretisation, const Measure& measure) {
  const std::vector<RealTensor> stored = moments(measure, 2);
  const auto [mass, moment] = moments_of_mu(measure.kind, measure.dim, stored[0], stored[1]);
  for (const Material& material :
       {Material{}, real_material, Material{{-5, 0.5}, 1}, Material{{1, 0.01}, 1}}) {
    const Tensor sigma = test::direct_solve(medium, material, discretisation).sigma;
    for (int k = 0; k < measure.dim; ++k) {
      const double rounding = 1e-11 * std::abs(sigma(k, k));
      EXPECT_TRUE(holds(bounding_lens(material, mass(k, k)), sigma(k, k), rounding));
      EXPECT_TRUE(holds(bounding_lens(material, mass(k, k), moment(k, k)), sigma(k, k), rounding));
      const Interval masses = mass_bounds(material, sigma(k, k)).value();
      EXPECT_LE(masses.low, mass(k, k) + 1e-11);
      EXPECT_GE(masses.high, mass(k, k) - 1e-11);
    }
  }
}

TEST(Bounds, EveryRandomMediumLiesInItsLensesAndItsMassInTheInverseBound) {
  std::mt19937_64 random(7);
  std::uniform_int_distribution<Index> length(1, 4);
  for (int trial = 0; trial < 96; ++trial) {
    SCOPED_TRACE(trial);
    const int dim = 2 + trial / 16 % 2;
    const Lattice lattice{.dim = dim,
                          .size = {1 + length(random), length(random), dim == 3 ? length(random) : 1}};
    const Discretisation discretisation = test::all_discretisations[trial / 4 % 4];
    const Medium medium = test::random_medium(lattice, trial);
    ExactMethod method(lattice, discretisation, MPI_COMM_SELF);
    expect_within_bounds(medium, discretisation, method.measure(medium, all_measure_kinds[trial % 4]));
  }
}

TEST(Estimates, IsotropicRealValuesAreTheKnownOnes) {
  const Estimates estimates = classical_estimates(real_material, 1.0 / 3 * RealTensor::identity(), 3);
  EXPECT_NEAR(estimates.voigt(1, 1).real(), 7.33333, 1e-5);
  EXPECT_NEAR(estimates.reuss(1, 1).real(), 1.46341, 1e-5);
  EXPECT_NEAR(estimates.hill(2, 2).real(), 4.39837, 1e-5);
  EXPECT_NEAR(estimates.self_consistent.real(), 3.42214, 1e-5);
}

TEST(Estimates, VoigtAndReussAreExactForASingleCrystal) {
  const Material material;
  const RealTensor mass = outer({0.6, -0.8, 0});
  const Tensor crystal =
      material.sigma2 * Tensor::identity(2) + (material.sigma1 - material.sigma2) * to_complex(mass);
  const Estimates estimates = classical_estimates(material, mass, 2);
  for (const Tensor& estimate : {estimates.voigt, estimates.reuss, estimates.hill})
    EXPECT_LT(largest_entry(estimate - crystal), 1e-12);
}

TEST(Estimates, TheSelfConsistentGrainHasNoMeanPolarisationAndObeysTheBounds) {
  for (const Material& material : lossy_materials)
    for (const int dim : {2, 3}) {
      const double d = dim;
      const Complex host =
          classical_estimates(material, 1 / d * RealTensor::identity(dim), dim).self_consistent;
      const auto polarisation = [&](Complex sigma) { return (sigma - host) / (sigma + (d - 1) * host); };
      EXPECT_LT(std::abs(polarisation(material.sigma1) + (d - 1) * polarisation(material.sigma2)), 1e-13);
      EXPECT_TRUE(holds(bounding_lens(material, 1 / d, (d - 1) / (d * d * d)), host));
    }
}

}  // namespace
}  // namespace grainspec
