#include "grainspec/medium/source.hpp"

#include <gmock/gmock.h>

#include <numbers>
#include <random>
#include <set>

#include "grainspec/lattice/lattice_dataset.hpp"
#include "support/files.hpp"

namespace grainspec {
namespace {

using Size = std::array<Index, 3>;
using testing::HasSubstr;

MediumOptions checkerboard_of(int dim, Size grains, Size grain_size) {
  MediumOptions options;
  options.dim = dim;
  options.grains = grains;
  options.grain_size = grain_size;
  return options;
}

MediumOptions voronoi_of(int dim, Index grains, Size size, std::vector<double> spacing = {}) {
  MediumOptions options;
  options.dim = dim;
  options.voronoi = grains;
  options.size = size;
  options.spacing = std::move(spacing);
  return options;
}

MediumOptions file_of(const Path& path) {
  MediumOptions options;
  options.input = path;
  return options;
}

/// The axis and the grain of every site, put together from `parts` slabs.
struct SiteValues {
  std::vector<Vector3> axes;
  std::vector<Index> grains;

  explicit SiteValues(MediumSource& source, Index realization = 0, int parts = 1) {
    for (int part = 0; part < parts; ++part) {
      const Slab slab = slab_of(source.lattice(), part, parts);
      const Medium& medium = source.realize(realization, slab);
      for (Index site = 0; site < medium.local_sites(); ++site) axes.push_back(medium.axis(site));
      for (const Index grain : source.labels(realization, slab).grain) grains.push_back(grain);
    }
  }
  friend bool operator==(const SiteValues&, const SiteValues&) = default;
};

TEST(Checkerboard, NumbersItsBoxesWithXFastestAndGivesEachItsOwnAxis) {
  MediumSource source(checkerboard_of(3, {3, 1, 5}, {2, 7, 3}));
  ASSERT_EQ(source.lattice().size, (Size{6, 7, 15}));
  const SiteValues sites(source);
  std::set<std::pair<Index, Vector3>> pairs;
  for (Index site = 0; site < source.lattice().sites(); ++site) {
    const Size position = source.lattice().coordinates(site);
    ASSERT_EQ(sites.grains[site], position[0] / 2 + 3 * (position[2] / 3));
    pairs.emplace(sites.grains[site], sites.axes[site]);
  }
  EXPECT_EQ(pairs.size(), 15);
  EXPECT_EQ(std::set(sites.axes.begin(), sites.axes.end()).size(), 15);
}

TEST(MediumSource, ARealizationDependsOnlyOnItsSeedAndIndex) {
  for (MediumOptions options :
       {checkerboard_of(3, {2, 3, 4}, {3, 2, 3}), checkerboard_of(2, {3, 5, 9}, {2, 3, 9}),
        checkerboard_of(3, {2, 4, 1}, {2, 3, 1}), voronoi_of(3, 40, {13, 9, 17}),
        voronoi_of(2, 30, {21, 19, 1}), voronoi_of(3, 9, {21, 19, 1})}) {
    MediumSource source(options);
    const SiteValues whole(source, 7);
    EXPECT_NE(SiteValues(source, 8).axes, whole.axes);
    for (const int parts : {1, 2, 5, 23}) EXPECT_EQ(SiteValues(source, 7, parts), whole) << parts << " slabs";
    options.seed = 1;
    MediumSource other(options);
    EXPECT_NE(SiteValues(other, 7).axes, whole.axes);
  }
}

TEST(MediumSource, ASlabOfAHugeCheckerboardHoldsOnlyItsOwnGrains) {
  MediumSource source(checkerboard_of(3, {8, 8, 1 << 28}, {4, 4, 4}));
  const Slab slab{(1 << 30) - 5, 1 << 30};
  EXPECT_EQ(source.realize(0, slab).axes.size(), 2 * 64);
  EXPECT_EQ(source.labels(0, slab).grain.back(), (Index{64} << 28) - 1);
  EXPECT_EQ(source.bytes(slab), 4 * 5 * 32 * 32 + 32 * 2 * 64);
}

Index nearest_by_brute_force(const Lattice& lattice, const std::vector<Vector3>& seeds, Index site) {
  std::vector<double> distances;
  for (const Vector3& seed : seeds) {
    Vector3 gap{};
    for (int k = 0; k < lattice.dim; ++k)
      gap[k] = std::remainder(
          (static_cast<double>(lattice.coordinates(site)[k]) + 0.5) * lattice.spacing[k] - seed[k],
          static_cast<double>(lattice.size[k]) * lattice.spacing[k]);
    distances.push_back(dot(gap, gap));
  }
  return std::min_element(distances.begin(), distances.end()) - distances.begin();
}

TEST(Voronoi, LabelsEqualABruteForcePeriodicSearch) {
  std::vector cases{voronoi_of(3, 1, {1, 1, 1}),
                    voronoi_of(3, 2, {40, 37, 35}),
                    voronoi_of(3, 12, {45, 33, 41}),
                    voronoi_of(3, 200, {24, 20, 18}),
                    voronoi_of(3, 720, {8, 9, 10}),
                    voronoi_of(3, 3, {900, 2, 2}),
                    voronoi_of(3, 20, {1, 1, 300}),
                    voronoi_of(2, 100, {101, 97, 1}),
                    voronoi_of(3, 50, {9, 9, 3}, {1, 1e-3, 1e3})};
  std::mt19937_64 random(5);
  const auto up_to = [&random](Index most) { return static_cast<Index>(random() % most) + 1; };
  for (int trial = 0; trial < 150; ++trial) {
    const int dim = 1 + static_cast<int>(up_to(2));
    const Size size{up_to(20), up_to(20), dim == 3 ? up_to(12) : 1};
    std::vector<double> spacing(dim);
    for (double& step : spacing) step = std::pow(1.7, static_cast<double>(up_to(8)));
    cases.push_back(voronoi_of(dim, up_to(std::min<Index>(size[0] * size[1] * size[2], 40)), size, spacing));
  }
  Index realization = 0;
  for (const MediumOptions& options : cases) {
    MediumSource source(options);
    const SiteValues sites(source, ++realization);
    const std::vector<Vector3> seeds = source.seeds(realization);
    for (Index site = 0; site < source.lattice().sites(); ++site)
      ASSERT_EQ(sites.grains[site], nearest_by_brute_force(source.lattice(), seeds, site))
          << "site " << site << " of " << size_text(source.lattice()) << ", " << seeds.size() << " grains";
  }
}

TEST(Voronoi, GrainsMoveBetweenRealizationsButNotWithTheUnitOfLength) {
  MediumSource metres(voronoi_of(3, 60, {16, 12, 10}, {1, 3, 0.7}));
  MediumSource microns(voronoi_of(3, 60, {16, 12, 10}, {1e-6, 3e-6, 0.7e-6}));
  EXPECT_EQ(SiteValues(metres), SiteValues(microns));
  EXPECT_NE(SiteValues(metres, 0).grains, SiteValues(metres, 1).grains);
}

constexpr Index sample_size = 40000;

std::vector<Vector3> sample_of(int dim, OrientationLaw law, double concentration = 0,
                               Vector3 pole = {1, 0, 0}) {
  MediumOptions options = checkerboard_of(dim, {sample_size, 1, 1}, {1, 1, 1});
  options.orientations = law;
  options.concentration = concentration;
  options.texture_axis = pole;
  MediumSource source(options);
  return SiteValues(source).axes;
}

/// Expects the mean of (n . a)(n . b), to the power `power`, within 4.5 of its standard errors.
void expect_moment(const std::vector<Vector3>& axes, const Vector3& a, const Vector3& b, double exact,
                   int power = 1) {
  double sum = 0;
  double squares = 0;
  for (const Vector3& axis : axes) {
    ASSERT_NEAR(dot(axis, axis), 1, 4e-15);
    const double excess = std::pow(dot(axis, a) * dot(axis, b), power) - exact;
    sum += excess;
    squares += excess * excess;
  }
  EXPECT_LE(std::abs(sum), 4.5 * std::sqrt(squares))
      << "the mean is " << exact + sum / sample_size << ", not " << exact;
}

/// Expects the mean of n n^T to be diagonal in an orthonormal basis.
void expect_second_moments(const std::vector<Vector3>& axes, const std::array<Vector3, 3>& basis,
                           const Vector3& diagonal) {
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j <= i; ++j) expect_moment(axes, basis[i], basis[j], i == j ? diagonal[i] : 0);
}

constexpr std::array<Vector3, 3> xyz{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

TEST(OrientationLaw, UniformIsIsotropicToFourthOrder) {
  for (const int dim : {2, 3}) {
    const auto axes = sample_of(dim, OrientationLaw::uniform);
    expect_second_moments(axes, xyz, {1.0 / dim, 1.0 / dim, (dim - 2) / 3.0});
    for (const Vector3& direction : {xyz[0], xyz[1], Vector3{0.6, 0.8, 0}})
      expect_moment(axes, direction, direction, 3.0 / (dim * (dim + 2)), 2);
  }
}

TEST(OrientationLaw, RotationsAreIsotropicOnlyIn2D) {
  expect_second_moments(sample_of(2, OrientationLaw::rotations), xyz, {0.5, 0.5, 0});
  expect_second_moments(sample_of(3, OrientationLaw::rotations), xyz, {7.0 / 24, 17.0 / 48, 17.0 / 48});
}

/// The mean of cos^(2 power) of the angle from the pole, by the midpoint rule.
double watson_moment(int dim, double concentration, int power) {
  constexpr int points = 50000;
  double mass = 0;
  double moment = 0;
  for (int i = 0; i < points; ++i) {
    const double angle = (i + 0.5) / points * std::numbers::pi / 2;
    const double square = std::cos(angle) * std::cos(angle);
    const double density =
        std::exp(concentration * square - std::max(concentration, 0.0)) * (dim == 3 ? std::sin(angle) : 1);
    mass += density;
    moment += density * std::pow(square, power);
  }
  return moment / mass;
}

TEST(OrientationLaw, WatsonHasItsExactMomentsFromGirdleToSingleMaximum) {
  const std::array<Vector3, 3> in_plane{{{0.6, 0.8, 0}, {-0.8, 0.6, 0}, {0, 0, 1}}};
  const std::array<Vector3, 3> tilted{
      {{1 / 3.0, 2 / 3.0, -2 / 3.0}, {2 / 3.0, 1 / 3.0, 2 / 3.0}, {-2 / 3.0, 2 / 3.0, 1 / 3.0}}};
  for (const int dim : {2, 3})
    for (const double concentration : {-1000.0, -30.0, -2.0, -1e-9, 0.0, 1e-9, 0.5, 4.0, 30.0, 1000.0}) {
      SCOPED_TRACE(std::to_string(dim) + "D, K = " + std::to_string(concentration));
      const auto& basis = dim == 2 ? in_plane : tilted;
      const auto axes = sample_of(dim, OrientationLaw::watson, concentration,
                                  dim == 2 ? Vector3{3, 4, 0} : Vector3{1, 2, -2});
      const double along = watson_moment(dim, concentration, 1);
      const double across = (1 - along) / (dim - 1);
      expect_second_moments(axes, basis, {along, across, (dim - 2) * across});
      expect_moment(axes, basis[0], basis[0], watson_moment(dim, concentration, 2), 2);
    }
}

TEST(MediumFile, GivesBackEverySlabBitForBitAndAsCompactAsItWas) {
  const test::ScratchFolder folder;
  // The first takes several pieces to write and to read.
  for (const MediumOptions& options :
       {voronoi_of(3, 50, {70, 64, 61}, {1, 2, 3}), voronoi_of(2, 7, {11, 13, 1}, {2, 1}),
        checkerboard_of(3, {3, 4, 1}, {4, 3, 1})}) {
    MediumSource made(options);
    write_medium_file(made, 3, folder / "m.h5");
    MediumSource read(file_of(folder / "m.h5"));
    EXPECT_TRUE(read.is_fixed());
    EXPECT_EQ(read.lattice(), made.lattice());
    for (const int parts : {1, 17}) EXPECT_TRUE(SiteValues(read, 0, parts) == SiteValues(made, 3));
    const Slab whole = slab_of(made.lattice());
    EXPECT_LE(read.realize(0, whole).axes.size(), 2 * made.realize(3, whole).axes.size());
    EXPECT_LT(read.bytes(whole), 8 * made.lattice().sites());
  }
}

TEST(MediumFile, NewAxesOnItsGrainsAreThoseOfTheGenerator) {
  const test::ScratchFolder folder;
  MediumSource made(checkerboard_of(3, {5, 3, 4}, {14, 21, 16}));
  write_medium_file(made, 0, folder / "m.h5");
  MediumOptions options = file_of(folder / "m.h5");
  options.orientations = OrientationLaw::uniform;
  MediumSource numbered(options);
  EXPECT_TRUE(SiteValues(numbered, 9, 3) == SiteValues(made, 9));
  options.misorientation = 0;  // Grains found across the pieces get the same numbers.
  MediumSource found(options);
  EXPECT_TRUE(SiteValues(found, 9, 3) == SiteValues(made, 9));
}

TEST(MediumFile, ASlabIsReadOnceAndWithoutTheOthers) {
  const test::ScratchFolder folder;
  std::vector<double> values(4 * 3 * 2 * 3, 1);
  values.back() = std::nan("");
  h5::write(h5::create_file(folder / "m.h5"), "axis", {4, 3, 2, 3}, values);
  MediumSource source(file_of(folder / "m.h5"));
  EXPECT_THAT(test::refusal([&] {
                static_cast<void>(source.realize(0, {3, 4}));
              }),
              HasSubstr("m.h5: the axis at site x=1, y=2, z=3 is NaN"));
  EXPECT_DOUBLE_EQ(source.realize(0, {0, 3}).axis(17)[2], std::sqrt(1 / 3.0));
  std::filesystem::resize_file(folder / "m.h5", 0);
  EXPECT_DOUBLE_EQ(source.realize(1, {0, 3}).axis(17)[2], std::sqrt(1 / 3.0));
}

TEST(MediumSource, FilesAreComparedByContentNotByName) {
  const test::ScratchFolder folder;
  MediumSource made({});
  for (const char* name : {"a.h5", "c.h5"}) write_medium_file(made, name[0], folder / name);
  copy_file(folder / "a.h5", folder / "b.h5");
  const auto identity = [&folder](const std::string& input, const std::string& table,
                                  const std::string& row) {
    MediumOptions options = file_of(folder / input);
    options.orientations = OrientationLaw::table;
    options.orientation_table = folder.write(table, "x,y,z\n" + row);
    return by_content(MediumSource(options).parameters());
  };
  EXPECT_EQ(identity("a.h5", "a.csv", "1,0,0"), identity("b.h5", "b.csv", "1,0,0"));
  EXPECT_NE(identity("a.h5", "a.csv", "1,0,0"), identity("c.h5", "a.csv", "1,0,0"));
  EXPECT_NE(identity("a.h5", "a.csv", "1,0,0"), identity("a.h5", "a.csv", "0,1,0"));
  EXPECT_EQ(by_content(made.parameters()), made.parameters());
}

TEST(MediumSource, SaysThatTheRealizationsOfAFixedMediumAreTheSame) {
  const test::ScratchFolder folder;
  MediumSource made({});
  write_medium_file(made, 0, folder / "m.h5");
  MediumOptions options = file_of(folder / "m.h5");
  options.realizations = 3;
  std::string warnings;
  const Notify keep = [&warnings](const std::string& line) { warnings += line; };
  EXPECT_TRUE(MediumSource(options, keep).is_fixed());
  EXPECT_THAT(std::exchange(warnings, ""), HasSubstr("are the same"));
  options.orientations = OrientationLaw::uniform;
  EXPECT_FALSE(MediumSource(options, keep).is_fixed());
  EXPECT_EQ(warnings, "");
}

TEST(MediumFromAxes, NormalisesAnyLengthAndNamesTheSiteOfAZero) {
  const Lattice lattice{2, {2, 3, 1}};
  const Medium medium = medium_from_axes(lattice, {1, 2}, {{3e-320, 0, 0}, {1.2e308, 1.6e308, 5}});
  EXPECT_EQ(medium.axis(0), xyz[0]);
  EXPECT_DOUBLE_EQ(medium.axis(1)[1], 0.8);
  EXPECT_EQ(test::refusal([&] {
              static_cast<void>(medium_from_axes(lattice, {2, 3}, {{1, 0, 0}, {0, 0, 1}}));
            }),
            "the axis at site x=1, y=2 is zero");
}

}  // namespace
}  // namespace grainspec
