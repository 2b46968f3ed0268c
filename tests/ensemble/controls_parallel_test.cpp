#include <gtest/gtest.h>

#include <numbers>

#include "ensemble/control_meter.hpp"
#include "ensemble/controls.hpp"
#include "ensemble/null_modes.hpp"
#include "grainspec/base/mpi.hpp"
#include "grainspec/ensemble/statistics.hpp"
#include "medium/law_means.hpp"
#include "support/media.hpp"

namespace grainspec {
namespace {

double power_by_definition(const Medium& medium) {
  const Lattice& lattice = medium.lattice;
  double power = 0;
  for (Index mode = 0; mode < lattice.sites(); ++mode) {
    const auto k = lattice.coordinates(mode);
    int alternating = 0;
    for (int j = 0; j < 3; ++j) alternating += 2 * k[j] == lattice.size[j] ? 1 : 0;
    if (alternating < 2) continue;
    Tensor coefficient;
    for (Index site = 0; site < lattice.sites(); ++site) {
      double turns = 0;
      for (int j = 0; j < 3; ++j)
        turns +=
            static_cast<double>(k[j] * lattice.coordinates(site)[j]) / static_cast<double>(lattice.size[j]);
      coefficient += std::polar(1 / static_cast<double>(lattice.sites()), 2 * std::numbers::pi * turns) *
                     to_complex(outer(medium.axis(site)));
    }
    for (const Complex entry : coefficient.entries) power += std::norm(entry);
  }
  return power;
}

TEST(ParallelControls, ThePowerInNullModesIsThatOfTheFourierSum) {
  for (const Lattice& lattice :
       {Lattice{2, {6, 4, 1}}, Lattice{2, {5, 4, 1}}, Lattice{3, {4, 6, 4}}, Lattice{3, {3, 4, 6}},
        Lattice{3, {4, 3, 2}}, Lattice{3, {4, 6, 5}}, Lattice{3, {1, 4, 4}}, Lattice{3, {4, 2, 1}}}) {
    const Slab slab = slab_of(lattice, rank_of(MPI_COMM_WORLD), size_of(MPI_COMM_WORLD));
    EXPECT_NEAR(power_in_null_modes(test::random_medium(lattice, 3, slab), MPI_COMM_WORLD),
                power_by_definition(test::random_medium(lattice, 3)), 1e-14)
        << size_text(lattice);
  }
}

TEST(Controls, WatsonsMassIsThatOfItsDensity) {
  for (const int dim : {2, 3})
    for (const double concentration : {-1000.0, -7.0, 0.0, 0.1, 3.0, 1000.0}) {
      constexpr int points = 100000;
      double total = 0, squares = 0;
      for (int i = 0; i < points; ++i) {
        const double angle = (i + 0.5) / points * std::numbers::pi / 2;
        const double square = std::pow(std::cos(angle), 2);
        const double density = std::exp(concentration * square - std::max(0.0, concentration)) *
                               (dim == 3 ? std::sin(angle) : 1);
        total += density;
        squares += density * square;
      }
      EXPECT_NEAR(watson_mass(dim, concentration, {0, 1, 0})(1, 1), squares / total, 1e-9) << concentration;
    }
}

std::vector<double> controls_of(MediumSource& source, const JobOptions& options, Index realization,
                                Solver& solver, MPI_Comm group) {
  const Microstructure& structure = source.microstructure(realization, solver.slab());
  return ControlMeter(options, source, {})
      .controls(structure.medium, structure.phases, solver.solve(structure.medium), group);
}

std::vector<JobOptions> small_ensembles() {
  JobOptions base;
  base.medium.voronoi = 5;
  base.medium.size = {4, 2, 4};
  base.medium.spacing = {1, 1.5, 0.8};
  base.solver = {.method = Method::lanczos, .tolerance = 0.5, .bins = 0, .steps = 1};
  std::vector<JobOptions> all(6, base);
  all[1].solver.discretisation.scheme = Scheme::rotated;
  all[1].solver.measures = {MeasureKind::eta};
  all[2].medium.orientations = OrientationLaw::rotations;
  all[3].medium.orientations = OrientationLaw::watson;
  all[3].medium.concentration = 3;
  all[3].medium.texture_axis = {1, 2, 2};
  all[4].medium.fractions = {{"a", 0.5}, {"void", 0.2}, {"c", 0.3}};
  all[5].medium = {};
  all[5].medium.dim = 2;
  all[5].medium.grains = {2, 4, 1};
  all[5].medium.grain_size = {3, 1, 1};
  all[5].solver.discretisation.scheme = Scheme::rotated;
  return all;
}

TEST(Controls, HaveTheMeanZero) {
  for (const JobOptions& options : small_ensembles()) {
    MediumSource source(options.medium);
    Solver solver(source.lattice(), options.material, options.solver);
    const std::size_t count = controls_of(source, options, 0, solver, MPI_COMM_SELF).size();
    Statistics statistics(count);
    for (Index realization = 0; realization < 2000; ++realization)
      statistics.add(controls_of(source, options, realization, solver, MPI_COMM_SELF));
    const std::vector<double> errors = statistics.standard_errors();
    for (std::size_t k = 0; k < count; ++k)
      EXPECT_LE(std::abs(statistics.means()[k]), 3.8 * errors[k] + 1e-14) << k;
    const ControlLayout layout{source.lattice().dim};
    EXPECT_EQ(errors[layout.moment()] > 0, !options.medium.orientations);
    EXPECT_GT(errors[layout.mass_square()], 0);
    EXPECT_EQ(errors[layout.fraction_square()] > 0, !options.medium.fractions.empty());
  }
}

TEST(ParallelControls, DoNotDependOnTheRanks) {
  for (const JobOptions& options : small_ensembles()) {
    MediumSource source(options.medium);
    Solver alone(source.lattice(), options.material, options.solver);
    Solver shared(source.lattice(), options.material, options.solver, MPI_COMM_WORLD);
    const std::vector<double> expected = controls_of(source, options, 7, alone, MPI_COMM_SELF);
    const std::vector<double> found = controls_of(source, options, 7, shared, MPI_COMM_WORLD);
    ASSERT_EQ(found.size(), expected.size());
    for (std::size_t k = 0; k < found.size(); ++k) EXPECT_NEAR(found[k], expected[k], 1e-12);
  }
}

}  // namespace
}  // namespace grainspec
