// Whole studies of made-up media, whose limit is 1 and whose errors are formulas.
#include "study/strategy.hpp"

#include <gtest/gtest.h>

#include <functional>
#include <random>

#include "grainspec/ensemble/statistics.hpp"
#include "study/allocation.hpp"
#include "study/assessment.hpp"

namespace grainspec {
namespace {

struct Model {
  Traits traits;
  std::function<double(double grains)> box_bias;
  std::function<double(int refinement)> lattice_bias;
  double spread = 0;  ///< Of sigma* in a box of one grain. A step's is a tenth at first, and halves.
  Reach reach{.most_sites = 3e8, .most_work = 1e14};

  /// The lattice's error depends on the box too.
  [[nodiscard]] double mean(Rung rung) const {
    const double grains = traits.grains_at(rung);
    return 1 + box_bias(grains) + lattice_bias(rung.refinement) * (1 + 2 / grains);
  }
};

struct Outcome {
  EntryLimit limit;
  Obstacle obstacle = Obstacle::none;
  double work = 0;
  Terms terms;
};

Outcome study(const Model& model, double target, unsigned seed) {
  std::mt19937_64 random(seed);
  std::gamma_distribution<double> skewed(4, 0.5);  // Of mean 2 and variance 1.
  std::map<Rung, Statistics> samples;
  Terms terms;
  while (true) {
    const Decision decision = decide(terms, model.traits, model.reach, target);
    if (!decision.batch)
      return {Assessment(terms, model.traits).entry(0, 0), decision.obstacle,
              Costs(terms, model.traits).spent(), terms};
    const Rung rung = decision.batch->rung;
    const bool is_step = rung.refinement > 0;
    const double mean = model.mean(rung) - (is_step ? model.mean({rung.refinement - 1, rung.box}) : 0);
    const double spread = model.spread * (is_step ? std::ldexp(0.2, -rung.refinement) : 1) /
                          std::sqrt(model.traits.grains_at(rung));
    Statistics& statistics = samples.try_emplace(rung, 1).first->second;
    for (Index i = 0; i < decision.batch->count; ++i)
      statistics.add(std::array{mean + spread * (skewed(random) - 2)});
    Term& term = terms[rung];
    term.count = statistics.count();
    term.mean(0, 0) = statistics.means()[0];
    term.standard_error(0, 0) = term.count > 1 ? statistics.standard_errors()[0] : 0;
    term.degrees_of_freedom = static_cast<double>(term.count - 1);
    term.solver_error = target / 1000;
    term.steps = 12;
  }
}

/// Only the entry xx is modelled.
Traits grains_in(int directions, double contrast = 20) {
  return {.dim = 1,
          .box_directions = directions,
          .lattice_directions = directions,
          .grains = std::pow(2, directions),
          .sites = std::pow(8, directions),
          .contrast = contrast};
}

Traits map_of(double contrast) {
  return {.dim = 1,
          .box_directions = 0,
          .lattice_directions = 2,
          .grains = HUGE_VAL,
          .sites = 16,
          .is_random = false,
          .contrast = contrast};
}

double usual_box(double grains) { return 1 / grains - 1.5 / (grains * grains); }
double nothing(double /*at*/) { return 0; }

/// a h + b h^2
auto two_powers(double a, double b) {
  return [=](int refinement) { return a * std::exp2(-refinement) + b * std::exp2(-2 * refinement); };
}

auto one_power(double a, double ratio) {
  return [=](int refinement) { return a * std::pow(ratio, refinement); };
}

struct Score {
  int held = 0;
  int met = 0;
  double width = 0;  ///< The median half-width over the root-mean-square error.
};

Score score_of(const Model& model, double target, int seeds = 100) {
  Score score;
  std::vector<double> half_widths;
  double squares = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    const Outcome outcome = study(model, target, seed);
    const double miss = std::abs(outcome.limit.value - 1.0);
    half_widths.push_back(outcome.limit.error().real());
    score.held += miss <= half_widths.back() ? 1 : 0;
    score.met += outcome.obstacle == Obstacle::none ? 1 : 0;
    EXPECT_EQ(outcome.obstacle == Obstacle::none,
              half_widths.back() <= target * std::abs(outcome.limit.value));
    squares += miss * miss;
  }
  std::sort(half_widths.begin(), half_widths.end());
  score.width = half_widths[seeds / 2] / std::sqrt(squares / seeds);
  ::testing::Test::RecordProperty("held", score.held);
  ::testing::Test::RecordProperty("width", std::to_string(score.width));
  return score;
}

TEST(Study, IntervalsOfALawfulMediumHoldAndAreNotMerelyWide) {
  const Score score = score_of({grains_in(2), usual_box, two_powers(0, 0.003), 0.2}, 3e-3);
  EXPECT_GE(score.held, 93);
  EXPECT_EQ(score.met, 100);
  EXPECT_LE(score.width, 4);
}

TEST(Study, StepsThatGrowBeforeTheyFallAreNotTakenForTheEnd) {
  // In thousandths: +1.0, +4.0, +2.9, +1.7.
  const Score score = score_of({grains_in(3), usual_box, two_powers(-0.02, 0.012), 0.1}, 3e-3, 40);
  EXPECT_GE(score.held, 37);
}

TEST(Study, StepsThatChangeTheirSignAreNotTakenForTheEnd) {
  // In thousandths: -14, -2.1, +0.2, +0.4, +0.3.
  const Score score = score_of({grains_in(3), usual_box, two_powers(-0.0115, 0.0263), 0.1}, 1e-3, 40);
  EXPECT_GE(score.held, 37);
}

TEST(Study, SlowCornersInARandomMediumAreCovered) {
  const Score score = score_of({grains_in(2, 40), usual_box, one_power(0.03, 0.76), 0.3}, 1e-2, 40);
  EXPECT_GE(score.held, 37);
}

TEST(Study, BoxesThatConvergeSlowlyWidenTheInterval) {
  const Model near_percolation{grains_in(2), [](double grains) { return 0.8 * std::pow(grains, -0.375); },
                               nothing, 0.5};
  EXPECT_GE(score_of(near_percolation, 2e-2, 40).held, 37);
  EXPECT_FALSE(study(near_percolation, 5e-2, 0).limit.boxes.has_order);
}

TEST(Study, AMapIsCoveredAtEveryOrder) {
  for (const double ratio : {0.25, 0.4, 0.5, 0.6, 0.75, 0.85, 0.95})
    for (const double second : {-0.3, -0.1, 0.0, 0.1, 0.3})
      for (const double target : {1e-2, 1e-3}) {
        const auto bias = [=](int r) { return one_power(0.1, ratio)(r) + one_power(second, ratio / 2)(r); };
        const Outcome outcome = study({map_of(1e4), nothing, bias}, target, 0);
        EXPECT_LE(std::abs(outcome.limit.value - 1.0), outcome.limit.error().real())
            << ratio << " " << second << " " << target;
      }
}

TEST(Study, StepsThatFallEverMoreSlowlyAreCovered) {
  for (const double target : {0.5, 0.1, 1e-2}) {
    const Outcome outcome = study({map_of(1e6), nothing, [](int r) { return 1 / (2.0 + r); }}, target, 0);
    EXPECT_LE(std::abs(outcome.limit.value - 1.0), outcome.limit.error().real()) << target;
  }
}

TEST(Study, AClearOrderIsExtrapolated) {
  const Outcome outcome = study({map_of(40), nothing, one_power(0.1, 0.5)}, 1e-3, 0);
  EXPECT_TRUE(outcome.limit.tail.has_order);
  EXPECT_NEAR(outcome.limit.value.real(), 1, 1e-12);
}

TEST(Study, ATargetOutOfReachEndsSoonWithItsCause) {
  const Outcome endless = study({map_of(1e6), nothing, [](int r) { return 0.5 - 0.02 * r; }}, 1e-3, 0);
  EXPECT_EQ(endless.obstacle, Obstacle::lattice);
  EXPECT_FALSE(endless.limit.tail.has_order);
  EXPECT_LE(endless.work, 1e9);

  const Outcome noisy = study({grains_in(2), nothing, nothing, 1}, 1e-8, 0);
  EXPECT_NE(noisy.obstacle, Obstacle::none);
  EXPECT_LE(noisy.work, 1e9);
  EXPECT_LT(noisy.limit.error().real(), 1e-2);
}

TEST(Allocation, EqualsTheClosedFormAndTakesNoRealizationsAway) {
  const Traits traits = grains_in(2);
  Terms terms;
  for (const Rung rung : {Rung{0, 0}, Rung{0, 1}, Rung{1, 0}}) terms[rung] = {10, {}, {}, 9, 0, 12};
  const Costs costs(terms, traits);
  const std::map<Rung, double> variances{{{0, 0}, 4}, {{0, 1}, 1}, {{1, 0}, 1e-12}};
  const Allocation allocation = allocate(terms, variances, costs, 0.01);
  const double first = allocation.counts.at({0, 0});
  const double second = allocation.counts.at({0, 1});
  EXPECT_NEAR(4 * 10 / first + 10 / second, 0.05, 1e-9);
  EXPECT_NEAR(first / second, std::sqrt(4 * costs.of(Rung{0, 1}) / costs.of(Rung{0, 0})), 1e-9);
  EXPECT_EQ(allocation.counts.at({1, 0}), 10);
}

TEST(StudentQuantile, MatchesTheTables) {
  for (const auto& [freedom, quantile] : {std::pair{4.0, 2.776}, {6.0, 2.447}, {10.0, 2.228}, {30.0, 2.042}})
    EXPECT_NEAR(student_quantile(1.96, freedom), quantile, 0.01 * quantile);
}

}  // namespace
}  // namespace grainspec
