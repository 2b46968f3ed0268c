// .ang and .ctf, and what read_map does with every format: the grid, phases, filling, the crop and the frame.
#include <random>
#include <sstream>

#include "grainspec/base/numbers.hpp"
#include "grainspec/medium/formats/orientation_table.hpp"
#include "medium/formats/words.hpp"
#include "reading.hpp"

namespace grainspec::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Scans = Reading;

const std::string ang_header = "# Phase 1\n# MaterialName Ti\n# Symmetry 62\n";
const std::string ang = ang_header +
                        "# GRID: SqrGrid\n# XSTEP: 0.5\n# YSTEP: 0.25\n# NCOLS_ODD: 3\n# NROWS: 2\n"
                        "0.0 0.5235988 0.0 0.0 0.00 9 0.5 0\n"
                        "1.1 1.2 1.3 0.5 0.00 9 0.5 1\n"
                        "2.1 2.2 2.3 1.0 0.00 9 0.5 0\n"
                        "3.1 0.2 3.3 0.0 0.25 9 0.5 0\n"
                        "4.1 1.4 4.3 0.5 0.25 9 0.5 0\n"
                        "5.1 2.4 5.3 1.0 0.25 9 0.6 0\n";
const std::string ctf =
    "Channel Text File\nJobMode\tGrid\nXCells\t2\nYCells\t2\nXStep\t0.5\nYStep\t0.25\nPhases\t2\n"
    "3.2;3.2;5.2\t90;90;120\tMg 2 alloy\t9\t194\n3.6;3.6;3.6\t90;90;90\tCu\t11\t225\n"
    "Phase\tX\tY\tBands\tEuler1\tEuler2\tEuler3\tMAD\n"
    "1\t0\t0\t8\t0\t30.0\t0\t0.5\n"
    "1\t0.5\t0\t8\t110.5\t120\t13\t0.5\n"
    "0\t0\t0.25\t8\t0\t0\t0\t0.5\n"
    "1\t0.5\t0.25\t8\t310\t40\t33\t0.7\n";

/// A row whose axis has the z component cos(tilt).
std::string row(double x, double y, double tilt = 1, int digits = 15) {
  return "0 " + format_number(tilt) + " 0 " + format_number(x, digits) + " " + format_number(y, digits) +
         "\n";
}

double tilt_at(const Map& map, Index site) { return std::acos(axis_at(map, site)[2]); }

TEST(Words, TheFastPathsEqualTheStandardLibrary) {
  constexpr std::string_view letters = "0123456789.- \t\r\b\x0E\x1F!\x89\xA0";
  std::mt19937 random(4);
  std::vector<std::string_view> words;
  for (int trial = 0; trial < 5000; ++trial) {
    std::string line(random() % 200, ' ');
    for (char& letter : line) letter = letters[random() % (10 + trial % (letters.size() - 9))];
    std::istringstream stream(line);
    formats::split_words(line, words);
    std::size_t count = 0;
    for (std::string word; stream >> word; ++count) {
      ASSERT_EQ(words.at(count), word);
      const double number = formats::number_or_nan(word);
      ASSERT_EQ(std::isnan(number) ? std::nullopt : std::optional(number), parse_real(word)) << word;
    }
    ASSERT_EQ(words.size(), count);
  }
}

TEST_F(Scans, AngGivesItsGridAndAxes) {
  const Map map = read(ang);
  EXPECT_EQ(map.lattice, (Lattice{3, {3, 2, 1}, {0.5, 0.25, 0.5}}));
  EXPECT_THAT(axis_at(map, 0), is_near(tilted_axis));
  EXPECT_THAT(axis_at(map, 5),
              is_near({std::sin(5.1) * std::sin(2.4), -std::cos(5.1) * std::sin(2.4), std::cos(2.4)}, 1e-15));
  EXPECT_EQ(map.facts.phases, "1 Ti (hexagonal, 6 sites)");
  EXPECT_EQ(warnings, "");
}

TEST_F(Scans, CtfHasDegreesInAPlaneAndRadiansInAVolume) {
  const Map plane = read(ctf);
  EXPECT_THAT(axis_at(plane, 0), is_near(tilted_axis));
  EXPECT_THAT(plane.indexed, ElementsAre(1, 1, 0, 1));
  EXPECT_EQ(warnings, "");
  const std::string volume = ctf.substr(0, ctf.find("Phase\t")) +
                             "Euler1 Euler2 Euler3 Z Y X Phase\n0 1 0 3 0 0 1\n0 0.5235988 0 0 0 0 1\n";
  const Map map = read(volume);
  EXPECT_EQ(map.lattice, (Lattice{3, {1, 1, 2}, {0.5, 0.25, 3}}));
  EXPECT_THAT(axis_at(map, 0), is_near(tilted_axis));
  expect_refusal(replaced(volume, "0.5235988", "30"), "line 12: the angles 0, 30, 0 look like degrees");
  read(replaced(volume, "Z", "Other").substr(0, volume.find("0 0.52") + 4));
  EXPECT_THAT(warnings, HasSubstr("small enough to be radians"));
}

TEST_F(Scans, HowTheTextWasSavedDoesNotMatter) {
  for (const std::string& text : {ang, ctf}) {
    expect_any_saving_reads_alike(text);
    const Map clean = read(text);
    for (const std::string& variant :
         {replaced(text, ".", ","), lower_case(text), replaced(text, " ", " \t")})
      expect_same(variant, clean);
  }
  expect_same(replaced(replaced(ang, " 0\n", " 0 7 x\n"), " 1\n", " 1 NaN y\n"), read(ang));
  expect_same(replaced(ang, "9 0.5 1", "9 5e-1 Ti"), read(ang));
  expect_same("# NOTES: Start\n# Phase 7\n# XSTEP: big\n# NOTES: End\n# Phase index\n" + ang, read(ang));
  EXPECT_EQ(read(replaced(ctf, "\t", "  ")).facts.phases, "1 Mg 2 alloy (hexagonal, 3 sites)");
  EXPECT_EQ(read(replaced(ang, "Ti", "Ti \xB5")).facts.phases, "1 Ti µ (hexagonal, 6 sites)");
}

TEST_F(Scans, EachSignOfANonIndexedPointCounts) {
  options.phase = "all";
  const Map map = read(
      "# MaterialName A\n# MaterialName B\n# COLUMN_HEADERS: phi1, PHI, phi2, x, y, IQ, CI, Fit, Phase "
      "index\n"
      "0 0 0 0 0 9 -1 7 1\n0 12.56637 12.56637 1 0 9 0 7 1\n1 1 1 2 0 9 1 7 0\n1 1 1 3 0 9 0 7 2\n");
  EXPECT_THAT(map.indexed, ElementsAre(0, 0, 0, 1));
  EXPECT_EQ(map.facts.non_indexed, 3);
}

TEST_F(Scans, BadFilesAreRefusedWithLineAndCause) {
  expect_refusal(ang.substr(0, ang.size() - 9), "line 14: the file is cut off");
  expect_refusal(ctf.substr(0, ctf.size() - 6), "line 14: the file is cut off");
  expect_refusal(ctf.substr(0, 60), "the file ends before the names of the columns");
  expect_refusal(ang_header, "holds no points");
  expect_refusal(replaced(ang, "2.2 2.3", "2.2"), "line 11: the row has 7 values, but the rows above have 8");
  expect_refusal(replaced(ang, "2.2 2.3", "2 2 2.3"), "line 11: the row has 9 values");
  expect_refusal(replaced(ang, "2.2", "NaN"), "line 11: Phi is 'NaN', which is not a finite number");
  expect_refusal(replaced(ang, "2.2", "2.2.1"), "line 11: Phi is '2.2.1'");
  expect_refusal(replaced(ang, "2.2", "126"), "line 11: the angles 2.1, 126, 2.3 look like degrees");
  expect_refusal(replaced(ang, "0.5 1\n", "0.5 2\n"),
                 "line 10: the phase is '2', which is not one that the header");
  expect_refusal(replaced(ctf, "1\t0.5\t0\t", "3\t0.5\t0\t"), "line 12: the phase is '3'");
  expect_refusal(replaced(ctf, "\t8\t", "\t\t"), "line 11: column 4 is empty");
  expect_refusal(replaced(ctf, "Euler2", "Tilt"), "line 10: no column is named Euler2");
  expect_refusal(replaced(ctf, "Phases\t2", "Phases\t3"), "announces 3 phases, but describes 2");
  expect_refusal(replaced(ang, " 9 0.", " 9 -0."), "no point is indexed");
  expect_refusal(replaced(ang, "NROWS: 2", "NROWS: 4000000000"), "the header claims 3x4000000000 points");
  expect_refusal("x,y,z\n1,0,0\n", "unknown format");
  expect_refusal("", "the file is empty");
}

TEST_F(Scans, AFileCutAnywhereIsRefusedOrSaysWhatIsMissing) {
  for (const std::string& text : {ang, ctf}) {
    const Map whole = read(text);
    for (std::size_t length = 0; length < text.size(); ++length) {
      Map map;
      if (refusal([&] { map = read(text.substr(0, length)); }) != "no InputError") continue;
      SCOPED_TRACE(text.substr(0, length));
      EXPECT_TRUE(map.indexed == whole.indexed || map.facts.absent > 0 || !warnings.empty());
      for (Index site = 0; site < map.lattice.sites(); ++site)
        EXPECT_TRUE(!map.indexed[site] || axis_at(map, site) == axis_at(whole, site));
    }
  }
}

TEST_F(Scans, PointsThatFormNoGridAreRefused) {
  expect_refusal(replaced(ang, "4.3 0.5", "4.3 0.0"),
                 "line 13: the points form no grid: the point at x=0, y=0.25 repeats that of line 12");
  expect_refusal(replaced(ang, "4.3 0.5", "4.3 0.63"), "the points form no grid");
  expect_refusal(replaced(ang, "4.3 0.5", "4.3 1e300"), "line 13: the points form no grid");
  std::mt19937 random(1);
  std::string scattered = ang_header, diagonal = ang_header,
              line = ang_header + "# NCOLS_ODD: 10\n# NROWS: 10\n";
  for (int i = 0; i < 100; ++i) {
    const int y = i / 10;
    scattered += row(i % 10 + 0.6 * random() / random.max(), y);
    diagonal += row(i, i);
    line += row(i, 0);
  }
  expect_refusal(scattered, "the points form no grid");
  expect_refusal(diagonal, "100 are scattered over");
  expect_refusal(line, "it says 10x10 points, but all 100 lie on one line");
}

TEST_F(Scans, ShuffledRoundedAndMissingRowsFindTheirSites) {
  struct Case {
    double origin, step, jitter;
    int digits;
  };
  constexpr Index columns = 60, rows = 5;
  std::mt19937 random(2);
  for (const Case& c :
       {Case{0, 1.0 / 3, 0, 4}, Case{995, 0.25, 0, 5}, Case{-3, 0.1, 1e-5, 9}, Case{0, 2e-7, 0, 6}}) {
    std::vector<std::string> lines;
    const auto is_absent = [](Index site) { return site % columns == 7 || site == columns * rows - 1; };
    for (Index site = 0; site < columns * rows; ++site) {
      const Index x = site % columns, y = site / columns;
      if (!is_absent(site))
        lines.push_back(
            row(c.origin + c.step * x + c.jitter * (random() % 9), c.step * y, 0.01 * (site + 1), c.digits));
    }
    std::shuffle(lines.begin(), lines.end(), random);
    const Map map = read(ang_header + join(lines, ""));
    ASSERT_THAT(map.lattice.size, ElementsAre(columns, rows, 1));
    EXPECT_NEAR(map.lattice.spacing[0] / c.step, 1, 0.004);
    EXPECT_EQ(map.facts.absent, rows + 1);
    for (Index site = 0; site < columns * rows; ++site)
      EXPECT_TRUE(is_absent(site) ? !map.indexed[site]
                                  : std::abs(tilt_at(map, site) - 0.01 * (site + 1)) < 1e-9);
  }
}

TEST_F(Scans, AHeaderCountsOnlyWhereTheCoordinatesAgree) {
  EXPECT_EQ(read(replaced(replaced(ang, "NROWS: 2", "NROWS: 9"), "XSTEP: 0.5", "XSTEP: 0.25")).lattice,
            (Lattice{3, {3, 2, 1}, {0.5, 0.25, 0.5}}));
  EXPECT_THAT(warnings, HasSubstr("the header says 3x9 points, but the coordinates give 3x2"));
  EXPECT_THAT(warnings, HasSubstr("0.25 along x where the coordinates give 0.5"));
  EXPECT_EQ(read("# XSTEP: 0.33333\n" + row(0, 0) + row(0.33, 0) + row(0.67, 0)).lattice.spacing[0], 0.33333);
}

TEST_F(Scans, AHexagonalGridKeepsItsExtentAndEveryPoint) {
  options.max_fill = 0;
  for (const int first_shifted : {0, 1})
    for (const int short_by : {0, 1}) {
      std::string text = "# GRID: HexGrid\n";
      for (int y = 0; y < 5; ++y)
        for (int x = 0, shifted = (y + first_shifted) % 2; x < 4 - shifted * short_by; ++x)
          text += row(2 * x + shifted, std::sqrt(3) * y, 0.1 * (1 + x + 4 * y), 6);
      const Map map = read(text);
      ASSERT_THAT(map.lattice.size, ElementsAre(4, 5, 1));
      EXPECT_THAT(map.lattice.spacing, is_near({2, std::sqrt(3), 2}, 1e-5));
      for (Index site = 0; site < 20; ++site) {
        const bool repeats = short_by == 1 && site % 4 == 3 && (site / 4 + first_shifted) % 2 == 1;
        EXPECT_NEAR(tilt_at(map, site), 0.1 * (1 + site - repeats), 1e-9);
      }
      EXPECT_EQ(warnings, "");
    }
}

TEST_F(Scans, OnePhaseIsChosen) {
  const std::string two = replaced(ctf, "1\t0.5\t0\t", "2\t0.5\t0\t");
  expect_refusal(
      two,
      "several phases: 1 Mg 2 alloy (hexagonal, 2 sites), 2 Cu (cubic, 1 site); choose one with `phase`");
  options.phase = "1";
  EXPECT_THAT(read(two).indexed, ElementsAre(1, 0, 0, 1));
  EXPECT_EQ(warnings, "");
  options.phase = "cu";
  EXPECT_THAT(read(two).indexed, ElementsAre(0, 1, 0, 0));
  EXPECT_THAT(warnings, HasSubstr("phase 2 Cu is cubic, not uniaxial"));
  options.phase = "all";
  EXPECT_THAT(read(two).indexed, ElementsAre(1, 1, 0, 1));
  options.phase = "3";
  expect_refusal(two, "`phase` 3 does not name one");
}

TEST_F(Scans, MaxFillIsALimit) {
  options.max_fill = 0.25;
  EXPECT_EQ(read(ctf).facts.filled(), 1);
  options.max_fill = 0.2;
  expect_refusal(ctf, "1 of 4 sites have no axis (1 non-indexed or of another phase, 0 absent, 0 void)");
  expect_refusal(ctf, "`max-fill` 0.25");
}

TEST_F(Scans, CropFrameAndCrystalAxisApply) {
  const Map whole = read(ang);
  options.crop = parse_crop("1:,1:2").value_or(Crop{});
  const Map part = read(ang);
  EXPECT_THAT(part.lattice.size, ElementsAre(2, 1, 1));
  EXPECT_THAT(part.axes, ElementsAre(axis_at(whole, 4), axis_at(whole, 5)));
  options.crop.end[0] = 4;
  expect_refusal(ang, "`crop` 1:4,1:2 does not lie within the map's 3x2x1 sites");
  for (const char* bad : {"1:2", "2:1,:", "-1:,:", "a:,:", ":b,:", "1,2", ":,:,:,:"})
    EXPECT_FALSE(parse_crop(bad)) << bad;
  options.crop = {};

  // A half turn about the unit vector u takes n to 2 (u . n) u - n.
  const double h = std::sqrt(0.5);
  const std::array<Vector3, 6> pivots{{{h, h, 0}, {h, -h, 0}, {1, 0, 0}, {0, 1, 0}, {1, 0, 0}, {0, 1, 0}}};
  const Vector3 n = axis_at(whole, 1);
  for (int k = 0; k < 6; ++k) {
    options.frame = static_cast<Frame>(k + 1);
    const Vector3& u = pivots[k];
    EXPECT_THAT(axis_at(read(ang), 1),
                is_near({2 * dot(u, n) * u[0] - n[0], 2 * dot(u, n) * u[1] - n[1], -n[2]}));
  }
  options.frame = Frame::as_written;
  options.crystal_axis = {2, 0, 0};  // The first row of Bunge's matrix.
  const double c1 = std::cos(1.1), s1 = std::sin(1.1), c2 = std::cos(1.3), s2 = std::sin(1.3);
  EXPECT_THAT(axis_at(read(ang), 1), is_near({c1 * c2 - s1 * s2 * std::cos(1.2),
                                              s1 * c2 + c1 * s2 * std::cos(1.2), s2 * std::sin(1.2)}));
  EXPECT_THAT(warnings, HasSubstr("its unique axis is c"));
}

TEST_F(Scans, FillingEqualsABruteForceSearchInAnyUnit) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 40; ++trial) {
    Lattice lattice;
    for (int k = 0; k < 3; ++k) {
      lattice.size[k] = 1 + random() % 8;
      lattice.spacing[k] = 0.25 * (1 + random() % 5);
    }
    std::vector<Index> indexed;
    for (Index site = 0; site < lattice.sites(); ++site)
      if (random() % (2 + trial) == 0 || (indexed.empty() && site + 1 == lattice.sites()))
        indexed.push_back(site);
    const auto text_in = [&](double unit) {
      std::string text = "Channel Text File\nPhases 1\nany\nPhase X Y Z Euler1 Euler2 Euler3\n";
      for (Index site = 0; site < lattice.sites(); ++site) {
        text += std::binary_search(indexed.begin(), indexed.end(), site) ? "1 " : "0 ";
        for (int k = 0; k < 3; ++k)
          text += format_number(unit * lattice.spacing[k] * lattice.coordinates(site)[k], 9) + " ";
        text += "0 " + format_number(0.005 * (site + 1)) + " 0\n";
      }
      return text;
    };
    const auto distance = [&lattice](Index a, Index b) {
      Vector3 d{};
      for (int k = 0; k < 3; ++k)
        d[k] = lattice.spacing[k] * (lattice.coordinates(a)[k] - lattice.coordinates(b)[k]);
      return dot(d, d);
    };
    const Map map = read(text_in(1));
    for (Index site = 0; site < lattice.sites(); ++site) {
      double nearest = 1e9;
      for (const Index other : indexed) nearest = std::min(nearest, distance(site, other));
      const Index source = std::llround(tilt_at(map, site) / 0.005) - 1;
      ASSERT_EQ(distance(site, source), nearest) << "trial " << trial << ", site " << site;
    }
    EXPECT_EQ(read(text_in(1e-6)).axis_index, map.axis_index);
  }
}

TEST_F(Scans, ServeAsTablesOfOrientationsWhereverTheirPointsLie) {
  const auto table_of = [this](const std::string& text, const OrientationTableOptions& choices = {}) {
    warnings.clear();
    return read_orientation_table(folder.write("scan", text), choices,
                                  [this](const std::string& warning) { warnings += warning; });
  };
  const std::string scattered = ang_header + "12.56637 12.56637 12.56637 0 0 9 0 0\n0 0 0 7.3 1 9 -1 0\n" +
                                "0 0.5235988 0 0.41 5 9 0.5 0\n0 0 0 0.41 5 9 0.5 0\n";
  const OrientationTable table = table_of(scattered);
  EXPECT_THAT(table.axes, ElementsAre(is_near(tilted_axis), is_near({0, 0, 1})));
  EXPECT_THAT(table.weights, ElementsAre(0.5, 0.5));
  EXPECT_THAT(warnings, HasSubstr("2 rows are left out"));
  EXPECT_THAT(refusal([&] { table_of(scattered, {"phi1,Phi,phi2"}); }), HasSubstr("fixes the columns"));

  const std::string two_phases = replaced(ctf, "1\t0\t0\t8", "2\t0\t0\t8");
  EXPECT_THAT(refusal([&] { table_of(two_phases); }), HasSubstr("2 Cu (cubic"));
  EXPECT_THAT(table_of(two_phases, {"", {0, 0, 1}, "cu"}).axes, ElementsAre(is_near(tilted_axis)));
  EXPECT_THAT(warnings, HasSubstr("not uniaxial"));
}

}  // namespace
}  // namespace grainspec::test
