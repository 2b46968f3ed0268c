#include "ensemble/improved_mean.hpp"

#include <gtest/gtest.h>

#include <random>

#include "grainspec/ensemble/statistics.hpp"

namespace grainspec {
namespace {

ControlRegression::Mean regressed(const std::vector<double>& controls, const std::vector<double>& values) {
  ControlRegression regression;
  for (const double& control : controls) regression.survey({&control, 1});
  regression.choose();
  ControlRegression::Sums sums;
  for (std::size_t i = 0; i < values.size(); ++i)
    regression.add(regression.weigh({&controls[i], 1}), values[i], sums);
  return regression.mean(sums);
}

TEST(ControlRegression, EachSampleTakesTheSlopeOfTheOthers) {
  const std::vector<double> c{0.3, -1.2, 0.8, 2.5, -0.4, 0.1, -0.9, 1.1, 0.6};
  const std::vector<double> y{1.0, 0.2, 1.9, 5.0, 0.7, 1.4, 0.1, 2.0, 1.2};
  const double others = 8;
  double expected = 0;
  for (std::size_t out = 0; out < c.size(); ++out) {
    double sum_c = 0, sum_y = 0, sum_cc = 0, sum_cy = 0;
    for (std::size_t i = 0; i < c.size(); ++i) {
      if (i == out) continue;
      sum_c += c[i];
      sum_y += y[i];
      sum_cc += c[i] * c[i];
      sum_cy += c[i] * y[i];
    }
    expected += (y[out] - c[out] * (others * sum_cy - sum_c * sum_y) / (others * sum_cc - sum_c * sum_c)) / 9;
  }
  EXPECT_NEAR(regressed(c, y).value.real(), expected, 1e-13);
}

TEST(ControlRegression, FewSamplesOfACurvedLawGiveNoBias) {
  // The mean of c + c^2 / 2 is 1/2. The usual fit to these ten samples gives 0.44.
  std::mt19937_64 random(1);
  std::normal_distribution<double> normal;
  Statistics means(1);
  for (int trial = 0; trial < 20000; ++trial) {
    std::vector<double> c(10), y(10);
    for (std::size_t i = 0; i < c.size(); ++i) {
      c[i] = normal(random);
      y[i] = c[i] + c[i] * c[i] / 2;
    }
    means.add(std::array{regressed(c, y).value.real()});
  }
  EXPECT_NEAR(means.means()[0], 0.5, 3.5 * means.standard_errors()[0]);
  EXPECT_LT(means.standard_errors()[0], 0.003);
}

Description cube(const Attributes& changes) {
  Description description;
  description.parameters = changes;
  description.parameters.insert({{"dim", Index{3}},
                                 {"size", std::vector<Index>{8, 8, 8}},
                                 {"spacing", std::vector<double>{1, 1, 1}},
                                 {"voronoi", Index{8}},
                                 {"scheme", "rotated"},
                                 {"orientations", "uniform"}});
  return description;
}

/// "xx=yy zz": the entries that may differ from 0, and which of them are alike.
std::string pattern(const Symmetries& symmetries) {
  std::string text;
  for (const Symmetries::Orbit& orbit : symmetries.orbits())
    for (const Symmetries::Orbit::Member& member : orbit.members) {
      if (!text.empty()) text += &member == orbit.members.data() ? " " : member.sign > 0 ? "=" : "=-";
      text += {"xyz"[member.row], "xyz"[member.column]};
    }
  return text;
}

TEST(Symmetries, AreThoseThatLawBoxSpacingAndSchemeShare) {
  const auto watson = [](std::vector<double> pole) {
    return Attributes{{"orientations", "watson"}, {"texture-axis", std::move(pole)}};
  };
  const std::string none = "xx xy xz yy yz zz";
  for (const auto& [changes, expected] : std::vector<std::pair<Attributes, std::string>>{
           {{}, "xx=yy=zz"},
           {{{"scheme", "forward"}}, "xx=yy=zz xy=xz=yz"},
           {{{"size", std::vector<Index>{8, 8, 4}}}, "xx=yy zz"},
           {{{"spacing", std::vector<double>{2, 1, 1}}}, "xx yy=zz"},
           {{{"size", std::vector<Index>{8, 8, 1}}, {"scheme", "forward"}}, "xx=yy xy zz"},
           {{{"orientations", "rotations"}}, "xx yy=zz"},
           {watson({0, 0, 1}), "xx=yy zz"},
           {watson({0.6, 0.8, 0}), "xx xy yy zz"},
           {watson({0.6, -0.6, 0.5}), "xx=yy xy xz=-yz zz"},
           {{{"orientations", "uniform"}, {"orientations-checksum", "crc32:0"}}, none},
           {{{"input", "map.ang"}}, none}})
    EXPECT_EQ(pattern(Symmetries::of_ensemble(cube(changes))), expected);
}

TEST(Symmetries, OfTheLimitAreNotBrokenByTheSchemeOrTheBox) {
  EXPECT_EQ(
      pattern(Symmetries::of_limit(cube({{"scheme", "forward"}, {"size", std::vector<Index>{8, 6, 4}}}))),
      "xx=yy=zz");
}

}  // namespace
}  // namespace grainspec
