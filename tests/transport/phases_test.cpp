#include <gmock/gmock.h>

#include <numbers>
#include <random>

#include "base/complex_tensor.hpp"
#include "support/composites.hpp"
#include "support/files.hpp"
#include "transport/phases/hull.hpp"

namespace grainspec::test {
namespace {

TEST(Hull, ItsDistanceIsTheBestOfAllDirections) {
  std::mt19937_64 engine(3);
  const auto uniform = [&engine] { return static_cast<double>(engine() >> 11) * 0x1p-53; };
  int clear = 0, holding = 0;
  for (int trial = 0; trial < 60; ++trial) {
    Composite composite;
    const double turn = 7 * uniform(), spread = 5.5 * uniform();
    for (int phase = 0; phase < 3; ++phase)
      for (int entry = 0; entry < 6; ++entry)
        composite.phases[phase].entries.emplace_back(
            std::polar((entry < 3 ? 1 : 0.1) * (1 + uniform()), turn + spread * uniform()));
    double best = -HUGE_VAL;
    constexpr int directions = 720;
    for (int i = 0; i < directions; ++i) {
      double least = HUGE_VAL;
      for (const auto& phase : composite.phases) {
        const Tensor turned =
            std::polar(1.0, 2 * std::numbers::pi * i / directions) * phase.second.tensor({});
        for (const double value : symmetric_eigen(real_part(turned), 3).values)
          least = std::min(least, value);
      }
      best = std::max(best, least);
    }
    const Hull hull = hull_of(composite);
    const double found = hull.distance * std::abs(hull.unit);
    ++(found > 0 ? clear : holding);
    EXPECT_GE(std::max(found, 0.0), best * (1 - 1e-5));
    if (found > 0) {
      EXPECT_LE(found, best + 0.02);
    }
  }
  EXPECT_GT(clear, 10);
  EXPECT_GT(holding, 10);
}

TEST(Hull, ValuesOnOneRayAreReal) {
  EXPECT_TRUE(hull_of(composite_of({"-1", "-20:-3", "0"})).is_real);
  EXPECT_TRUE(hull_of(composite_of({"2i", "5i"}, {}, {0, -3})).is_real);
  EXPECT_FALSE(hull_of(composite_of({"1", "20+1e-9i"})).is_real);
  EXPECT_FALSE(hull_of(composite_of({"1", "20"}, {}, {1, 1})).is_real);
}

TEST(AssignConductivities, OtherServesNeitherVoidsNorUnindexedSites) {
  const std::vector<Phase> phases{
      {unindexed_phase, "unindexed"}, {void_phase, "void"}, {1, "Quartz"}, {2}, {3, "Gone", false}};
  std::vector<PhaseConductivity> given{{"other", parse_conductivity("2")},
                                       {" QUARTZ", parse_conductivity("sigma1:6")}};
  EXPECT_THAT(refusal([&] { static_cast<void>(assign_conductivities(given, phases, 3)); }),
              testing::HasSubstr("phase -2 (unindexed) has no `conductivity`"));
  given.push_back({"unindexed", parse_conductivity("1e-3")});
  const auto values = assign_conductivities(given, phases, 3);
  EXPECT_EQ(to_text(values), "-2=0.001,-1=0,1=sigma1:6,2=2");
  EXPECT_EQ(parse_phase_conductivities(to_text(values)), values);
}

}  // namespace
}  // namespace grainspec::test
