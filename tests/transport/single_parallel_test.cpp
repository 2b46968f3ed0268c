#include <gmock/gmock.h>

#include "grainspec/base/mpi.hpp"
#include "grainspec/transport/solver.hpp"
#include "support/cases.hpp"
#include "support/composites.hpp"
#include "support/media.hpp"

namespace grainspec::test {
namespace {

constexpr Precision single = Precision::float32;
using Make = std::function<Microstructure(Slab)>;

Solution solved(const Composite& composite, const Case& c, SolverOptions options, const Make& make) {
  options.discretisation = c.discretisation;
  options.bins = 0;
  Solver solver(composite, c.lattice, options, MPI_COMM_WORLD);
  return solver.solve_phases(make(solver.slab()));
}

/// At the tightest tolerance that single accepts, and again with so many steps that only rounding is left.
void expect_bound_holds(const Composite& composite, const Case& c, Method method, const Make& make) {
  const Solution truth = solved(composite, c, {.method = method, .tolerance = 1e-9}, make);
  ASSERT_TRUE(truth.converged);
  const double tolerance = least_tolerance(composite, c.lattice, single);
  for (const int steps : {1, truth.steps + 10}) {
    const Solution found = solved(
        composite, c, {.method = method, .tolerance = tolerance, .steps = steps, .precision = single}, make);
    EXPECT_TRUE(found.converged);
    EXPECT_LE(largest_entry(found.sigma - truth.sigma), found.error_bound);
    EXPECT_LE(found.error_bound, tolerance * largest_entry(found.sigma));
  }
}

TEST(ParallelSingle, TheBoundHoldsAtHighContrastAndNearResonance) {
  for (const Case& c : every_discretisation({{3, {7, 6, 9}}, {2, {37, 11, 1}}}))
    for (const Complex sigma1 : std::vector<Complex>{2, 0.05, 1e3, 1e4, 1e-4, {16, 15}, {-2, 0.02}})
      for (const Method method : {Method::lanczos, Method::cg})
        for (const Composite& composite :
             {Composite{{sigma1, 1}}, composite_of({"sigma1", "sigma2"}, {sigma1, 1})}) {
          SCOPED_TRACE(c.name() + " " + name_of(method) + " " + testing::PrintToString(sigma1) + " " +
                       to_text(composite.phases));
          if (method == Method::cg && sigma1.real() < 0) continue;  // Refused.
          const int phases = composite.phases.empty() ? 1 : 2;
          expect_bound_holds(composite, c, method,
                             [&](Slab slab) { return random_microstructure(c.lattice, phases, 3, slab); });
        }
}

TEST(ParallelSingle, TheBoundOfCgHoldsForAMetalInADielectric) {
  for (const Case& c : every_discretisation({{3, {7, 6, 9}}, {2, {37, 11, 1}}}))
    for (const char* metal : {"-2+1i", "-2+0.2i", "-0.5+0.03i", "-20+2i"}) {
      SCOPED_TRACE(c.name() + " " + metal);
      expect_bound_holds(composite_of({metal, "1"}), c, Method::cg,
                         [&](Slab slab) { return random_microstructure(c.lattice, 2, 3, slab); });
    }
}

/// Thick layers put all their weight on the modes that decay most slowly along z.
TEST(ParallelSingle, RoundingDoesNotGrowWithTheLattice) {
  for (const Lattice& lattice :
       {Lattice{2, {4, 3000, 1}}, Lattice{2, {1500, 24, 1}}, Lattice{2, {400, 400, 1}}}) {
    const auto squares = [&](Index x, Index y, Index) {
      return static_cast<int>(3 * x > lattice.size[0] && 3 * y > lattice.size[1]);
    };
    SCOPED_TRACE(size_text(lattice));
    for (const Method method : {Method::lanczos, Method::cg})
      expect_bound_holds(composite_of({"sigma1", "sigma2"}, {3, 1}), {lattice, {}}, method,
                         [&](Slab slab) { return image_of(lattice, slab, 2, squares); });
  }
}

TEST(ParallelSingle, PoresLeaveTheSameDirectionsOpen) {
  const Case c{{3, {8, 9, 10}}, {}};
  const Composite composite = composite_of({"0", "2"});
  const auto make = [&](Slab slab) {
    return image_of(c.lattice, slab, 2,
                    [](Index x, Index y, Index z) { return z > 0 && (x * y + z) % 5 > 0; });
  };
  const Solution truth = solved(composite, c, {}, make);
  const Solution found = solved(composite, c, {.tolerance = 1e-5, .precision = single}, make);
  EXPECT_TRUE(found.converged);
  EXPECT_EQ(found.sigma(2, 2), 0.0);
  EXPECT_GT(found.sigma(0, 0).real(), 0.5);
  EXPECT_LE(largest_entry(found.sigma - truth.sigma), found.error_bound);
}

TEST(ParallelSingle, RoundingIsNoPathThroughPores) {
  const Case c{{2, {5, 3, 1}}, {}};
  const Solution found =
      solved(composite_of({"0", "1"}), c, {.tolerance = 1e-5, .precision = single}, [&](Slab slab) {
        return image_of(c.lattice, slab, 2, [](Index x, Index, Index) { return x == 0 || x == 2; });
      });
  EXPECT_TRUE(found.converged);
  EXPECT_EQ(found.sigma(0, 0), 0.0);
}

TEST(ParallelSingle, StepsBeyondTheWholeMeasureOfASmallInclusionDoNoHarm) {
  const Case c{{2, {32, 32, 1}}, {Scheme::rotated}};
  const Composite composite = composite_of({"sigma1", "sigma2"}, {5, 1});
  const auto make = [&](Slab slab) {
    return image_of(c.lattice, slab, 2, [](Index x, Index y, Index) { return x < 2 && y < 3; });
  };
  const Solution found = solved(
      composite, c, {.method = Method::lanczos, .tolerance = 1e-5, .steps = 200, .precision = single}, make);
  EXPECT_TRUE(found.converged);
  EXPECT_LE(largest_entry(found.sigma - solved(composite, c, {.method = Method::cg}, make).sigma),
            found.error_bound);
}

TEST(Single, ASaveIsHalfAsLongAndGoesOnBitForBit) {
  const Lattice lattice{3, {16, 17, 12}};
  const Medium medium = random_medium(lattice, 2);
  for (const Method method : {Method::lanczos, Method::cg}) {
    const auto saved_by = [&](Solver& solver) {
      solver.begin(medium);
      for (int step = 0; step < 3; ++step) solver.advance();
      std::vector<std::byte> saved;
      solver.save(
          [&](std::span<const std::byte> bytes) { saved.insert(saved.end(), bytes.begin(), bytes.end()); });
      return saved;
    };
    const SolverOptions options{.method = method, .tolerance = 1e-4, .bins = 0, .precision = single};
    Solver wide(lattice, {}, {.method = method}), before(lattice, {}, options), after(lattice, {}, options);
    const std::vector<std::byte> saved = saved_by(before);
    EXPECT_LT(saved.size(), 0.55 * saved_by(wide).size());
    after.begin(medium);
    after.restore_from_shares(1, [&](int, Index offset, std::span<std::byte> bytes) {
      std::copy_n(saved.begin() + offset, bytes.size(), bytes.begin());
    });
    EXPECT_EQ(after.steps_taken(), 3);
    EXPECT_EQ(after.finish().sigma, before.finish().sigma);
  }
}

TEST(Single, WhatItCannotDoIsRefused) {
  const Lattice lattice{3, {4, 4, 4}};
  const Composite extreme{{1e4, 1}};
  const auto refusal = [&](const SolverOptions& options, const Composite& composite,
                           const std::string& words) {
    EXPECT_THAT([&] { static_cast<void>(resolve(options, lattice, composite)); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(words)));
  };
  refusal({.tolerance = 1e-5, .precision = single}, extreme, "it can meet `tolerance` 0.003");
  EXPECT_EQ(resolve({.tolerance = 0.003, .precision = single}, lattice, extreme).method, Method::lanczos);
  refusal({.tolerance = 0.5, .precision = single}, Composite{{1e9, 1}}, "size; use `precision` double");
  refusal({.method = Method::exact, .tolerance = 1e-4, .precision = single}, {}, "lanczos or cg");
  refusal({.method = Method::cg, .tolerance = 1e-2, .precision = single}, Composite{{{-2, 0.02}, 1}},
          "use `method` lanczos");
}

}  // namespace
}  // namespace grainspec::test
