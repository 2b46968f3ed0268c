// Phases, whole orientations and boundaries, of generated grains and of files.
#include <gmock/gmock.h>

#include <map>
#include <tuple>

#include "grainspec/lattice/lattice_dataset.hpp"
#include "grainspec/medium/source.hpp"
#include "support/files.hpp"

namespace grainspec::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

MediumOptions cells(int dim, Index grains, std::array<Index, 3> size) {
  MediumOptions options;
  options.dim = dim;
  options.voronoi = grains;
  options.size = size;
  return options;
}

MediumOptions phases_of(const Path& path) {
  MediumOptions options;
  options.input = path;
  options.keep_phases = true;
  return options;
}

/// A Microstructure site by site, put together from `parts` slabs.
struct Unpacked {
  std::vector<Vector3> axes;
  std::vector<Quaternion> turns;
  std::vector<std::int32_t> phases;
  std::map<Index, Vector3> cosines;

  explicit Unpacked(MediumSource& source, int parts = 1, Index realization = 0) {
    for (int part = 0; part < parts; ++part) {
      const Microstructure& made = source.microstructure(realization, slab_of(source.lattice(), part, parts));
      validate(made);
      for (const BoundarySite& boundary : made.boundaries)
        cosines[std::ssize(axes) + boundary.site] = boundary.cosines;
      for (const std::uint32_t entry : made.medium.axis_index) {
        axes.push_back(made.medium.axes[entry]);
        phases.push_back(made.phase_of_entry(entry));
        if (!made.orientations.empty()) turns.push_back(made.orientations[entry]);
      }
    }
  }
  friend bool operator==(const Unpacked&, const Unpacked&) = default;
};

Unpacked unpacked(const MediumOptions& options, int parts = 1) {
  MediumSource source(options);
  return Unpacked(source, parts);
}

Vector3 column_of(const Quaternion& turn, int k) {
  const RealTensor matrix = rotation_matrix(turn);
  return {matrix(0, k), matrix(1, k), matrix(2, k)};
}

template <class T>
Path image(const ScratchFolder& folder, const h5::Shape& shape,
           const std::map<std::string, std::vector<T>>& datasets) {
  h5::Handle file = h5::create_file(folder / "image.h5");
  for (const auto& [name, values] : datasets) h5::write(file, name, shape, values);
  file.close();
  return folder / "image.h5";
}

TEST(Microstructure, GrainsDrawPhasesByTheFractionsAndKeepTheirAxes) {
  MediumOptions options;
  options.grains = {20, 20, 20};
  options.grain_size = {1, 1, 1};
  MediumSource plain(options);
  options.fractions = {{"ice", 0.7}, {"none", 0}, {"Void", 0.1}, {"brine", 0.2}};
  MediumSource source(options);
  const Unpacked sites(source);
  EXPECT_EQ(sites.axes, plain.realize(0, slab_of(plain.lattice())).axes);
  EXPECT_EQ(sites.phases, source.labels(0, slab_of(source.lattice())).phase);
  for (const auto& [phase, chance] : std::map<int, double>{{0, 0.7}, {1, 0}, {void_phase, 0.1}, {3, 0.2}})
    EXPECT_NEAR(std::count(sites.phases.begin(), sites.phases.end(), phase) / 8000.0, chance,
                4 * std::sqrt(chance * (1 - chance) / 8000));
  EXPECT_NE(Unpacked(source, 1, 1).phases, sites.phases);
  const std::vector<Phase> phases = source.phases();
  ASSERT_EQ(phases.size(), 4);
  EXPECT_TRUE(phases[0].number == void_phase && phases[3].name == "brine" && !phases[2].is_present);
  EXPECT_EQ(source.mean_grain_sites(), 1);
}

TEST(Microstructure, DrawnOrientationsAreUniformAndHoldTheAxis) {
  MediumOptions options;
  options.grains = {20, 20, 20};
  options.grain_size = {1, 1, 1};
  const Unpacked sites = unpacked(options);
  RealTensor squares;
  for (std::size_t site = 0; site < sites.axes.size(); ++site) {
    ASSERT_THAT(column_of(sites.turns[site], 2), Pointwise(DoubleNear(1e-14), sites.axes[site]));
    for (int k = 0; k < 9; ++k)
      squares.entries[k] += std::pow(rotation_matrix(sites.turns[site]).entries[k], 2) / 8000;
  }
  // Each entry of a uniform rotation is uniform on [-1, 1]: its square has the mean 1/3 and the deviation
  // 0.3.
  EXPECT_THAT(squares.entries, testing::Each(DoubleNear(1.0 / 3, 4 * 0.3 / std::sqrt(8000))));
  EXPECT_TRUE(unpacked(cells(2, 5, {6, 6, 1})).turns.empty());
}

TEST(Microstructure, ATableKeepsItsWholeOrientations) {
  const ScratchFolder folder;
  MediumOptions options = cells(3, 9, {4, 4, 4});
  options.orientations = OrientationLaw::table;
  options.orientation_table = folder.write("table", "phi1,Phi,phi2\n90,90,180\n0,0,90\n");
  options.map.frame = Frame::oxford_x;
  const Unpacked sites = unpacked(options);
  for (std::size_t site = 0; site < sites.axes.size(); ++site) {
    const bool is_first = sites.axes[site][0] > 0.5;
    EXPECT_THAT(column_of(sites.turns[site], 0),
                Pointwise(DoubleNear(1e-14), Vector3{0, is_first ? 1. : -1., 0}));
    EXPECT_THAT(column_of(sites.turns[site], 2), Pointwise(DoubleNear(1e-14), sites.axes[site]));
  }
}

TEST(Microstructure, IsTheSameOnAnySlabsAndFromItsFile) {
  const ScratchFolder folder;
  MediumOptions board;
  board.grains = {2, 1, 3};
  board.grain_size = {2, 3, 2};
  for (MediumOptions options :
       {board, cells(3, 12, {9, 8, 7}), cells(2, 9, {14, 13, 1}), cells(3, 6, {9, 11, 1})}) {
    options.fractions = {{"a", 0.5}, {"b", 0.5}};
    options.with_boundaries = true;
    MediumSource source(options);
    const Unpacked whole(source);
    EXPECT_FALSE(whole.cosines.empty());
    for (const int parts : {2, 3, 20}) EXPECT_TRUE(Unpacked(source, parts) == whole);
    write_medium_file(source, 0, folder / "medium.h5");
    MediumOptions stored = phases_of(folder / "medium.h5");
    stored.with_boundaries = true;
    MediumSource file(stored);
    const Unpacked read(file);
    EXPECT_TRUE(read.axes == whole.axes && read.turns == whole.turns && read.phases == whole.phases);
    EXPECT_EQ(file.phases().at(1).name, "b");
    ASSERT_EQ(read.cosines.size(), whole.cosines.size());
    for (const int parts : {2, 3, 20}) EXPECT_TRUE(Unpacked(file, parts) == read);
  }
}

TEST(Boundaries, OfACheckerboardAreSquareToItsBondsEvenAsAMap) {
  const ScratchFolder folder;
  MediumOptions options;
  options.grains = {4, 1, 4};
  options.grain_size = {3, 2, 3};
  options.with_boundaries = true;
  std::map<Index, Vector3> expected;
  for (Index site = 0; site < 288; ++site)
    if (const Vector3 cosines{site % 3 == 2 ? 1. : 0., 0, site / 24 % 3 == 2 ? 1. : 0.}; cosines != Vector3{})
      expected[site] = cosines;
  MediumSource source(options);
  EXPECT_EQ(Unpacked(source).cosines, expected);
  EXPECT_EQ(source.mean_grain_sites(), 18);
  write_medium_file(source, 0, folder / "medium.h5");
  options.input = folder / "medium.h5";
  EXPECT_EQ(unpacked(options).cosines, expected);
  EXPECT_EQ(MediumSource(options).mean_grain_sites(), 18);
}

TEST(Boundaries, OfVoronoiGrainsAreNormalToTheLineBetweenTheirSeeds) {
  MediumOptions options = cells(3, 7, {8, 6, 5});
  options.spacing = {1, 0.7, 1.9};
  options.with_boundaries = true;
  MediumSource source(options);
  const Lattice& lattice = source.lattice();
  const std::vector<Vector3> seeds = source.seeds(0);
  const auto nearest_image = [&](const std::array<Index, 3>& site) {
    std::tuple<double, std::size_t, Vector3> best{1e9, 0, {}};
    for (std::size_t grain = 0; grain < seeds.size(); ++grain)
      for (int shift = 0; shift < 27; ++shift) {
        Vector3 seed = seeds[grain], gap{};
        for (int k = 0, rest = shift; k < 3; ++k, rest /= 3) {
          seed[k] += (rest % 3 - 1) * lattice.size[k] * lattice.spacing[k];
          gap[k] = seed[k] - (site[k] + 0.5) * lattice.spacing[k];
        }
        best = std::min(best, {dot(gap, gap), grain, seed});
      }
    return std::pair(std::get<1>(best), std::get<2>(best));
  };
  Unpacked sites(source);
  for (Index site = 0; site < lattice.sites(); ++site)
    for (int k = 0; k < 3; ++k) {
      auto next = lattice.coordinates(site);
      ++next[k];
      const auto [one, a] = nearest_image(lattice.coordinates(site));
      const auto [other, b] = nearest_image(next);
      const Vector3 line{a[0] - b[0], a[1] - b[1], a[2] - b[2]};
      const double cosine = one == other ? 0 : std::max(0.05, std::abs(line[k]) / std::sqrt(dot(line, line)));
      ASSERT_NEAR(sites.cosines[site][k], cosine, 1e-12);
    }
}

TEST(Boundaries, OfASlantedLaminateInAMapHaveItsNormal) {
  const ScratchFolder folder;
  constexpr Index side = 48;
  std::vector<Index> layers;
  for (Index site = 0; site < side * side; ++site)
    layers.push_back((site % side + 2 * (site / side)) / 24 % 2);
  MediumOptions options =
      phases_of(image<Index>(folder, {side, side}, {{"phase", layers}, {"grain", layers}}));
  options.with_boundaries = true;
  options.spacing = {1, 1.5};
  const Vector3 normal{0.6, 0.8, 0};  // Along (1 / 1, 2 / 1.5).
  const Unpacked sites = unpacked(options);
  EXPECT_GT(sites.cosines.size(), 100);
  for (const auto& [site, cosines] : sites.cosines)
    for (int k = 0; k < 3; ++k)
      EXPECT_TRUE(cosines[k] == 0 || std::abs(cosines[k] - normal[k]) < 0.01) << cosines[k];
}

TEST(SegmentedImage, GivesItsPhasesAndHasNoGrains) {
  const ScratchFolder folder;
  MediumOptions options =
      phases_of(image<std::uint8_t>(folder, {2, 3}, {{"phase", {0, 255, 255, 0, 0, 255}}}));
  MediumSource source(options);
  EXPECT_EQ(source.lattice(), (Lattice{2, {3, 2, 1}}));
  EXPECT_THAT(Unpacked(source, 2).phases, ElementsAre(0, 255, 255, 0, 0, 255));
  ASSERT_EQ(source.phases().size(), 2);
  EXPECT_TRUE(source.phases()[1].number == 255 && !source.phases()[1].has_axes);
  EXPECT_EQ(source.mean_grain_sites(), 0);
  options.with_boundaries = true;
  EXPECT_THAT(refusal([&] { unpacked(options); }), HasSubstr("`interface-resistance` needs grains"));
  options.with_boundaries = options.keep_phases = false;
  EXPECT_THAT(refusal([&] { unpacked(options); }), HasSubstr("give each phase a `conductivity`"));
  const ScratchFolder other;
  options = phases_of(image<Index>(other, {1, 2}, {{"phase", {0, -3}}}));
  EXPECT_THAT(refusal([&] { unpacked(options); }), HasSubstr("/phase holds -3"));
}

TEST(SegmentedImage, FillsUnindexedSitesButNotVoids) {
  const ScratchFolder folder;
  MediumOptions options =
      phases_of(image<std::int32_t>(folder, {1, 1, 7}, {{"phase", {4, -2, -1, -1, -1, -2, 9}}}));
  EXPECT_THAT(refusal([&] { unpacked(options); }), HasSubstr("2 of 7 sites"));
  options.map.max_fill = 0.3;
  EXPECT_THAT(unpacked(options).phases, ElementsAre(4, 4, -1, -1, -1, 9, 9));
  EXPECT_THAT(MediumSource(options).labels(0, {0, 1}).indexed, ElementsAre(1, 0, 1, 1, 1, 0, 1));
  options.keep_unindexed = true;
  EXPECT_THAT(unpacked(options).phases, ElementsAre(4, -2, -1, -1, -1, -2, 9));
}

TEST(MediumFile, AnIsotropicPhaseNeedsNoOrientation) {
  const ScratchFolder folder;
  h5::Handle file = h5::create_file(folder / "medium.h5");
  h5::write<std::int32_t>(file, "phase", {1, 1, 2}, {0, 1});
  h5::write<double>(file, "orientation", {1, 1, 2, 4}, {2, 0, 0, 2, 0, 0, 0, 0});
  file.close();
  MediumOptions options = phases_of(folder / "medium.h5");
  options.map.crystal_axis = {3, 0, 0};
  MediumSource source(options);
  EXPECT_THAT(Unpacked(source).axes[0], Pointwise(DoubleNear(1e-15), Vector3{0, 1, 0}));
  EXPECT_TRUE(source.phases()[0].has_orientations && !source.phases()[1].has_axes);
  options.keep_phases = false;
  EXPECT_THAT(refusal([&] { unpacked(options); }),
              HasSubstr("the orientation at site x=1, y=0, z=0 is zero"));
}

TEST(Map, KeepsEveryPhaseAndItsVoidsAlsoThroughAMediumFile) {
  const ScratchFolder folder;
  MediumOptions options = phases_of(
      folder.write("map",
                   "***tesr **format 2.1 **general 2 6 1 1 1 **cell 2 *ori e 0 30 0 10 20 30 *group 3 5 "
                   "**data ascii 1 1 0 0 2 2 **oridef ascii 0 1 1 1 1 1 ***end"));
  EXPECT_THAT(unpacked(options).phases, ElementsAre(3, 3, -1, -1, 5, 5));
  options.keep_unindexed = true;
  const Unpacked kept = unpacked(options);
  EXPECT_THAT(kept.phases, ElementsAre(-2, 3, -1, -1, 5, 5));
  EXPECT_EQ(to_text(MediumSource(options).facts().at("input_filled")), "0");

  MediumOptions filled;
  filled.input = options.input;
  filled.map.max_fill = 1;
  MediumSource source(filled);
  write_medium_file(source, 0, folder / "medium.h5");
  options.input = filled.input = folder / "medium.h5";
  EXPECT_EQ(unpacked(options).phases, kept.phases);
  EXPECT_EQ(unpacked(options).turns[4], kept.turns[4]);
  std::string warnings;
  const MediumSource one_material(filled, [&warnings](const std::string& text) { warnings += text; });
  EXPECT_THAT(warnings, HasSubstr("void sites have an axis, and conduct"));
}

TEST(Map, TheSamplesWithTwoPhasesAndWithVoidsKeepThem) {
  const Path samples = samples_folder().value_or("");
  if (samples.empty()) GTEST_SKIP() << "the sample microstructures are absent";
  const Unpacked two = unpacked(phases_of(samples / "dream3d/cubic_hex_v8.dream3d"));
  EXPECT_EQ(std::count(two.phases.begin(), two.phases.end(), 1), 700);
  EXPECT_EQ(std::count(two.phases.begin(), two.phases.end(), 2), 340);
  EXPECT_THAT(unpacked(phases_of(samples / "tesr/v21_voids.tesr")).phases, ElementsAre(1, 1, -1, -1));
}

TEST(Validate, NamesWhatIsWrongWithASlab) {
  const Microstructure sound{{{2, {2, 3, 1}}, {1, 2}, {{1, 0, 0}, {0, 1, 0}}, {1, 0}}, {0, void_phase}};
  validate(sound);
  const auto fault = [&sound](const std::function<void(Microstructure&)>& spoil) {
    Microstructure spoilt = sound;
    spoil(spoilt);
    return refusal([&spoilt] { validate(spoilt); });
  };
  EXPECT_THAT(fault([](auto& m) { m.medium.slab = {3, 4}; }), HasSubstr("does not lie within the 2x3"));
  EXPECT_THAT(fault([](auto& m) {
                m.medium.slab = {0, 2};
              }),
              HasSubstr("has 4 sites, but the medium gives 2"));
  EXPECT_THAT(fault([](auto& m) { m.medium.axis_index[1] = 2; }), HasSubstr("index 2"));
  EXPECT_THAT(fault([](auto& m) { m.medium.axes[1] = {0, 0.6, 0.8}; }), HasSubstr("axis 1 has a z"));
  EXPECT_THAT(fault([](auto& m) { m.medium.axes[0][0] = std::nan(""); }), HasSubstr("not a unit vector"));
  EXPECT_THAT(fault([](auto& m) { m.phases = {0}; }), HasSubstr("1 phases were given for 2"));
  EXPECT_THAT(fault([](auto& m) { m.phases[0] = -3; }), HasSubstr("number -3"));
  EXPECT_THAT(fault([](auto& m) { m.boundaries.push_back({2, {}}); }), HasSubstr("outside the slab"));
}

}  // namespace
}  // namespace grainspec::test
