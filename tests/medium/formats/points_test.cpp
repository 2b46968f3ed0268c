// Which points of a text map are indexed, and of what phase and symmetry.
#include "medium/formats/symmetry.hpp"
#include "reading.hpp"

namespace grainspec::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Points : public Reading {
 protected:
  Points() { options.phase = "all"; }

  /// A row of points, each given as its angles and what follows its image quality.
  Map read_ang(const std::string& header, const std::vector<std::pair<std::string, std::string>>& points) {
    std::string text = "# GRID: SqrGrid\n" + header;
    for (std::size_t x = 0; x < points.size(); ++x)
      text += points[x].first + " " + std::to_string(x) + " 0 50 " + points[x].second + "\n";
    return read(text);
  }
  /// Each point is its phase, bands, error and angles.
  Map read_ctf(const std::vector<std::string>& points, const std::string& laue = "9") {
    std::string text = "Channel Text File\nPhases\t1\n3;3;5\t90;90;120\tMg\t" + laue +
                       "\t194\nX Y Phase Bands Error Euler1 Euler2 Euler3\n";
    for (std::size_t x = 0; x < points.size(); ++x) text += std::to_string(x) + " 0 " + points[x] + "\n";
    return read(text);
  }
  /// -2 where a site was filled.
  static std::vector<int> phases(const Map& map) {
    std::vector<int> numbers(map.indexed.size());
    for (std::size_t site = 0; site < numbers.size(); ++site)
      numbers[site] = map.indexed[site] ? map.phase_of_axis[map.axis_index[site]] : -2;
    return numbers;
  }

  const std::string two = "# Phase 1\n# MaterialName A\n# Phase 2\n# MaterialName B\n";
  const std::string good = "1 2 3", zero = "0 0 0";
};

TEST_F(Points, PhaseZeroIsRealWhereTheHeaderOrAMinusOneShowsIt) {
  EXPECT_THAT(phases(read_ang(two, {{good, "1 0"}, {good, "1 1"}, {good, "1 2"}})), ElementsAre(-2, 1, 2));
  EXPECT_EQ(warnings, "");
  const Map from_zero = read_ang(two, {{good, "1 0"}, {good, "1 1"}, {zero, "0 -1"}});
  EXPECT_THAT(phases(from_zero), ElementsAre(0, 1, -2));
  EXPECT_THAT(from_zero.facts.phases, HasSubstr("0 A (symmetry not stated, 1 site), 1 B"));
  EXPECT_THAT(phases(read_ang("# MaterialName A\n# MaterialName B\n", {{good, "1 0"}, {good, "1 1"}})),
              ElementsAre(0, 1));
  EXPECT_THAT(phases(read_ang(two, {{good, "1 0"}, {good, "1 1"}})), ElementsAre(-2, 1));
  EXPECT_THAT(warnings, HasSubstr("the phase 0, which the header does not declare"));
  EXPECT_THAT(phases(read_ang(replaced(two, "2", "0"), {{zero, "1 0"}, {good, "1 1"}})), ElementsAre(0, 1));
  EXPECT_THAT(
      phases(read_ang("# Phase 0\n# MaterialName notIndexed\n" + two, {{good, "1 0"}, {good, "1 2"}})),
      ElementsAre(-2, 2));
  EXPECT_THAT(phases(read_ctf({"0 8 0 10 20 30", "-1 0 3 0 0 0"})), ElementsAre(0, -2));
}

TEST_F(Points, ZeroAnglesAreAPlaceholderOnlyWithAMarkThatGoodPointsLack) {
  EXPECT_THAT(read_ang("", {{good, "0.8 1"}, {zero, "0 1"}, {zero, "0.8 0"}, {zero, "0.8 1"}}).indexed,
              ElementsAre(1, 0, 0, 1));
  EXPECT_THAT(read_ang("", {{good, "0 0"}, {zero, "0 0"}}).indexed, ElementsAre(1, 1));
  EXPECT_THAT(read_ang("", {{good, "1 0"}, {good, "1 0"}, {good, "0 0"}, {zero, "0 0"}}).indexed,
              ElementsAre(1, 1, 1, 0));
  EXPECT_THAT(read_ctf({"1 8 0 10 20 30", "1 0 0 0 0 0", "1 8 3 0 0 0", "1 8 0 0 0 0"}).indexed,
              ElementsAre(1, 0, 0, 1));
  EXPECT_EQ(warnings, "");
  EXPECT_THAT(read_ang("", {{good, "1 1"}, {zero, "1 1"}, {zero, "1 1"}}).indexed, ElementsAre(1, 1, 1));
  EXPECT_THAT(warnings, HasSubstr("2 of 3 orientations are exactly zero"));
}

TEST_F(Points, NanAnglesAreNotIndexed) {
  EXPECT_THAT(
      read_ang("", {{good, "1 1"}, {"NaN NaN NaN", "NaN 1"}, {"-nan nan nan", "1 notIndexed"}}).indexed,
      ElementsAre(1, 0, 0));
  EXPECT_THAT(read_ctf({"1 8 0 10 20 30", "1 8 0 NaN NaN NaN"}).indexed, ElementsAre(1, 0));
  EXPECT_THAT(
      read("***tesr **format 2.1 **general 2 2 1 1 1 **oridata r ascii 1 2 3 nan nan nan ***end").indexed,
      ElementsAre(1, 0));
}

TEST_F(Points, ATitleAndAnEndMarkAreNoRows) {
  const std::string text = "Scan of 3 May\n# GRID: SqrGrid\n% two points\n1 2 3 0 0\n1 2 3 1 0\n[eof]\n";
  EXPECT_EQ(read(text).lattice.sites(), 2);
  EXPECT_THAT(warnings, HasSubstr("the points end before line 6, '[eof]'"));
  expect_refusal(text + "1 2 3 2 0\n", "line 6: the row has 1 values");
  EXPECT_EQ(read_ctf({"1 8 0 10 20 30\nEND"}).lattice.sites(), 1);
}

TEST_F(Points, TheColumnOfPhasesIsTheOneThatHoldsThem) {
  for (const auto& [first, second] :
       std::vector<std::pair<std::string, std::string>>{{"1 0.6 1", "1 1.0 2"},
                                                        {"1", "2"},
                                                        {"1 0.6", "2 0.7"},
                                                        {"1 1 1", "1 1 2"},
                                                        {"1 1523 0.4 1", "1 1410 0.7 2"},
                                                        {"1 1 1 0.5", "1 2 1 0.5"}})
    EXPECT_THAT(phases(read_ang(two, {{good, first}, {good, second}})), ElementsAre(1, 2)) << first;
  EXPECT_THAT(refusal([&] {
                read_ang(two, {{good, "1 1 1"}, {good, "1 2 1"}, {good, "1 3 1"}});
              }),
              HasSubstr("the phase is '3'"));
}

TEST_F(Points, SymmetryIsReadInAnySpellingOrDrawsAWarning) {
  using enum formats::Symmetry;
  for (const auto& [text, symmetry] :
       std::vector<std::pair<std::string, formats::Symmetry>>{{"m-3m", cubic},
                                                              {"432", cubic},
                                                              {"131", cubic},
                                                              {"127", cubic},
                                                              {"Cubic (Oh) [m3m]", cubic},
                                                              {"cI", cubic},
                                                              {"126", hexagonal},
                                                              {"622", hexagonal},
                                                              {"6/mmm", hexagonal},
                                                              {"62.0", hexagonal},
                                                              {"-3m", trigonal},
                                                              {"119", trigonal},
                                                              {"4/mmm", tetragonal},
                                                              {"114", tetragonal},
                                                              {"222", orthorhombic},
                                                              {"2/m", monoclinic},
                                                              {"-1", triclinic},
                                                              {"100", triclinic},
                                                              {"225", unstated},
                                                              {"", unstated}})
    EXPECT_EQ(formats::symmetry_named(text), symmetry) << text;
  read_ang("# Symmetry 77\n", {{good, "1 1"}});
  EXPECT_THAT(warnings, HasSubstr("the symmetry '77' of phase 1 is unknown"));
  read_ctf({"1 8 0 10 20 30"}, "m-3m");
  EXPECT_THAT(warnings, HasSubstr("is cubic"));
  read_ctf({"1 8 0 10 20 30"}, "77");
  EXPECT_THAT(warnings, HasSubstr("the symmetry '77' of phase 1 is unknown"));
}

}  // namespace
}  // namespace grainspec::test
