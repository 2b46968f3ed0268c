#include <gtest/gtest.h>

#include "grainspec/transport/solver.hpp"
#include "support/media.hpp"

namespace grainspec::test {
namespace {

Solver solver_for(const Lattice& lattice, Method method, int bins) {
  SolverOptions options;
  options.method = method;
  options.bins = bins;
  options.measures = {all_measure_kinds.begin(), all_measure_kinds.end()};
  return {lattice, Material(), options};
}

/// The L1 distance between the two methods' mean histograms, as a part of the mass: the worst of the four
/// measures and of the diagonal entries.
double distance_between_methods(const std::vector<Medium>& media, int bins) {
  const Lattice& lattice = media.front().lattice;
  Solver exact = solver_for(lattice, Method::exact, bins),
         lanczos = solver_for(lattice, Method::lanczos, bins);
  std::vector<std::vector<RealTensor>> differences(4, std::vector<RealTensor>(bins));
  std::array<RealTensor, 4> masses;
  for (const Medium& medium : media) {
    const Solution truth = exact.solve(medium), solution = lanczos.solve(medium);
    for (int kind = 0; kind < 4; ++kind)
      for (int bin = 0; bin < bins; ++bin) {
        masses[kind] += truth.measures[kind].histogram[bin];
        differences[kind][bin] +=
            solution.measures[kind].histogram[bin] - truth.measures[kind].histogram[bin];
      }
  }
  double worst = 0;
  for (int kind = 0; kind < 4; ++kind)
    for (int k = 0; k < lattice.dim; ++k) {
      double distance = 0;
      for (const RealTensor& difference : differences[kind]) distance += std::abs(difference(k, k));
      worst = std::max(worst, distance / std::max(masses[kind](k, k), 1e-6));
    }
  return worst;
}

TEST(LanczosHistogram, OfALaminateIsTheExactOne) {
  for (const Lattice& lattice : {Lattice{2, {32, 1, 1}}, Lattice{3, {32, 1, 1}}, Lattice{3, {1, 1, 32}}})
    for (int seed = 0; seed < 5; ++seed)
      EXPECT_LT(distance_between_methods({random_medium(lattice, seed)}, 50), 1e-6)
          << size_text(lattice) << " seed " << seed;
}

TEST(LanczosHistogram, PutsAtomsOnEdgesInTheSameBinsAsTheExactMethod) {
  const Lattice lattice{3, {4, 2, 2}};
  EXPECT_LT(distance_between_methods({laminate(lattice, 0, {{1, 0, 0}, {0, 1, 0}})}, 50), 1e-6);
  EXPECT_LT(distance_between_methods({single_crystal(lattice, {0.6, 0, 0.8})}, 50), 1e-6);
}

TEST(LanczosHistogram, OfAnEnsembleIsCloseToTheExactOne) {
  // Ten bins take 40 steps, too few to resolve the atoms. Bare nodes would be 4.7 % off on the plane lattice.
  for (const auto& [lattice, realizations] :
       {std::pair{Lattice{2, {16, 15, 1}}, 32}, {Lattice{3, {6, 6, 6}}, 8}}) {
    std::vector<Medium> media(realizations);
    for (int seed = 0; seed < realizations; ++seed) media[seed] = random_medium(lattice, seed);
    EXPECT_LT(distance_between_methods(media, 10), 0.02) << size_text(lattice);
  }
}

}  // namespace
}  // namespace grainspec::test
