// Real files from other programs. They are not ours to distribute, so these tests skip where they are absent.
#include "grainspec/medium/formats/orientation_table.hpp"
#include "reading.hpp"

namespace grainspec::test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

/// xx, yy, zz, xy, xz, yz of the mean of n n^T.
using Moments = std::array<double, 6>;

Moments entries_of(const RealTensor& m) { return {m(0, 0), m(1, 1), m(2, 2), m(0, 1), m(0, 2), m(1, 2)}; }

Moments indexed_mean(const Map& map) {
  RealTensor sum;
  for (Index site = 0; site < map.lattice.sites(); ++site)
    if (map.indexed[site]) sum += outer(axis_at(map, site));
  return entries_of(1.0 / static_cast<double>(map.lattice.sites() - map.facts.filled()) * sum);
}

Moments weighted_mean(const OrientationTable& table) {
  RealTensor mean;
  for (std::size_t k = 0; k < table.axes.size(); ++k) mean += table.weights[k] * outer(table.axes[k]);
  return entries_of(mean);
}

class Samples : public testing::Test {
 protected:
  void SetUp() override {
    folder = samples_folder().value_or("");
    if (folder.empty()) GTEST_SKIP() << "the sample microstructures are absent";
  }

  [[nodiscard]] Map read(const std::string& name, const std::string& phase = "all") const {
    MapOptions options;
    options.phase = phase;
    options.max_fill = 1;
    return read_map(folder / name, options);
  }

  Path folder;
};

struct Sample {
  std::string name;
  std::array<Index, 3> size;
  double x_step, y_step;
  Index holes;
  Moments mean;
};

// clang-format off
const std::vector<Sample> samples{
  {"ang/ti64_8col.ang", {200, 200, 1}, 0.4999, 0.4999, 0,
   {0.16889, 0.23799, 0.59312, 0.02817, -0.01736, -0.07604}},
  {"ang/ti_14col_short.ang", {156, 141, 1}, 0.05, 0.05, 261,
   {0.37899, 0.33251, 0.28850, 0.19839, -0.30665, -0.18387}},
  {"ang/cu_hexgrid.ang", {104, 231, 1}, 0.2, 0.17321, 2945,
   {0.48431, 0.12209, 0.39360, 0.08273, 0.02138, 0.01317}},
  {"ang/pd_acom_9col.ang", {15, 15, 1}, 2.0, 2.0, 6,
   {0.08188, 0.33935, 0.57877, -0.02370, 0.12774, -0.32453}},
  {"ang/fe_stale_header.ang", {35, 40, 1}, 0.4, 0.4, 342,
   {0.19672, 0.08999, 0.71329, -0.05044, -0.05743, -0.03918}},
  {"ang/ni_out_of_order.ang", {189, 201, 1}, 0.25, 0.25, 6926,
   {0.27111, 0.40379, 0.32510, -0.03312, 0.10649, -0.08386}},
  {"ctf/mg_twins.ctf", {167, 137, 1}, 0.3, 0.3, 46,
   {0.07791, 0.57510, 0.34700, 0.01146, 0.03475, -0.17320}},
  {"ctf/zr_point.ctf", {40, 5, 1}, 0.5, 0.5, 10,
   {0.54251, 0.07123, 0.38625, 0.18754, 0.28231, 0.11113}},
  {"ctf/zr_comma.ctf", {40, 5, 1}, 0.5, 0.5, 10,
   {0.54251, 0.07123, 0.38625, 0.18754, 0.28231, 0.11113}},
  {"ctf/staggered.ctf", {30, 30, 1}, 1.0, 0.866, 0,
   {0.24840, 0.62114, 0.13046, -0.32454, 0.17736, -0.21842}},
  {"h5/al_oxford.h5oina", {200, 200, 1}, 0.7, 0.7, 3973,
   {0.07769, 0.14538, 0.77693, -0.02105, 0.07941, -0.03400}},
  {"h5/ni_edax.h5", {186, 151, 1}, 1.5, 1.5, 0,
   {0.29403, 0.43394, 0.27203, -0.01787, 0.01870, 0.01631}},
  {"dream3d/cubic_hex_v7.dream3d", {13, 8, 10}, 0.8, 0.8, 0,
   {0.34613, 0.42471, 0.22916, -0.00055, 0.19624, -0.05938}},
  {"dream3d/cubic_hex_v8.dream3d", {13, 8, 10}, 0.8, 0.8, 0,
   {0.34613, 0.42471, 0.22916, -0.00055, 0.19624, -0.05938}},
  {"dream3d/measured_v7.dream3d", {201, 101, 1}, 0.35, 0.35, 0,
   {0.38281, 0.29206, 0.32513, -0.00563, -0.01207, -0.00515}},
  {"dream3d/measured_v8.dream3d", {201, 101, 1}, 0.35, 0.35, 0,
   {0.38281, 0.29206, 0.32513, -0.00563, -0.01207, -0.00515}},
  {"damask/measured.vti", {201, 101, 1}, 0.35, 0.35, 0,
   {0.38281, 0.29206, 0.32513, -0.00563, -0.01207, -0.00515}},
  {"tesr/v21_3d_ascii.tesr", {4, 4, 4}, 0.25, 0.25, 0,
   {0.53404, 0.43036, 0.03560, -0.46413, 0.01180, -0.04113}},
  {"tesr/v22_3d_bin16.tesr", {4, 4, 4}, 0.25, 0.25, 0,
   {0.53404, 0.43036, 0.03560, -0.46413, 0.01180, -0.04113}},
  {"tesr/v22_3d_bin8.tesr", {20, 20, 20}, 0.05, 0.05, 0,
   {0.53462, 0.42980, 0.03557, -0.46406, 0.01115, -0.04056}},
  {"tesr/v22_3d_origin.tesr", {20, 20, 20}, 0.049975, 0.049975, 0,
   {0.53472, 0.42972, 0.03557, -0.46405, 0.01105, -0.04047}},
  {"tesr/v22_2d_ascii.tesr", {20, 20, 1}, 0.05, 0.05, 0,
   {0.59664, 0.37043, 0.03293, -0.45666, -0.05762, 0.02019}},
  {"tesr/v21_oridata_ascii.tesr", {4, 3, 1}, 0.001, 0.001, 1,
   {0.59558, 0.37927, 0.02515, -0.45905, -0.06063, 0.02566}},
  {"tesr/v21_oridata_bin.tesr", {4, 3, 1}, 0.001, 0.001, 1,
   {0.59558, 0.37927, 0.02515, -0.45905, -0.06063, 0.02566}},
  {"tesr/v21_voids.tesr", {2, 2, 1}, 0.5, 0.5, 3,
   {0.00000, 0.47562, 0.52438, 0.00000, 0.00000, -0.49941}},
  {"tesr/v21_no_cells.tesr", {4, 3, 1}, 0.001, 0.001, 0,
   {0.60339, 0.37074, 0.02587, -0.45721, -0.06829, 0.03158}},
  {"damask/grains20.vti", {16, 16, 16}, 0.0625, 0.0625, 0,
   {0.25287, 0.43825, 0.30889, 0.02574, -0.10960, -0.05935}},
  {"damask/tin_inclusion.vti", {16, 16, 16}, 0.00625, 0.00625, 0,
   {0.00000, 0.00000, 1.00000, 0.00000, 0.00000, 0.00000}},
  {"damask/int32.vti", {6, 6, 6}, 0.166667, 0.166667, 0,
   {0.00000, 0.00000, 1.00000, 0.00000, 0.00000, 0.00000}},
};
// clang-format on

TEST_F(Samples, EachMapHasItsGridHolesAndMeanOrientation) {
  for (const Sample& sample : samples) {
    SCOPED_TRACE(sample.name);
    const Map map = read(sample.name);
    EXPECT_EQ(map.lattice.size, sample.size);
    EXPECT_NEAR(map.lattice.spacing[0] / sample.x_step, 1, 1e-4);
    EXPECT_NEAR(map.lattice.spacing[1] / sample.y_step, 1, 1e-4);
    const bool resampled = sample.name == "ang/cu_hexgrid.ang";  // Each short row repeats its last point.
    EXPECT_THAT(indexed_mean(map), Pointwise(DoubleNear(resampled ? 0.002 : 1e-5), sample.mean));
    if (resampled)
      EXPECT_THAT(map.facts.grid, HasSubstr(std::to_string(sample.holes) + " non-indexed"));
    else
      EXPECT_EQ(map.facts.filled(), sample.holes);
  }
  EXPECT_EQ(read("ctf/zr_comma.ctf").axes, read("ctf/zr_point.ctf").axes);
  EXPECT_THAT(indexed_mean(read("dream3d/cubic_hex_v8.dream3d", "2")),
              Pointwise(DoubleNear(1e-5), Moments{0.11919, 0.70072, 0.18009, -0.17096, 0.10718, -0.33869}));
}

TEST_F(Samples, EachOfTheOthersIsRefusedWithItsFault) {
  for (const auto& fault : std::vector<std::pair<std::string, std::string>>{
           {"ang/ni_unindexed.ang", "no point is indexed"},
           {"ang/wc_ni_sqr.ang", "it says 5x5 points, but all 25 lie on one line"},
           {"ang/wc_ni_hexgrid.ang", "it says 6x5 points, but all 28 lie on one line"},
           {"ctf/zcells_comma.ctf", "it says 5x5x5 points, but all 126 lie on one line"},
           {"ctf/eclogite_points.ctf", "the points form no grid"},
           {"dream3d/stats_only.dream3d", "statistics alone are not a map"},
           {"ice/priestley_003.csv", "a table of axes goes to `orientations`"}})
    EXPECT_THAT(refusal([&] { (void)read(fault.first); }), HasSubstr(fault.second));
  EXPECT_THAT(refusal([&] { (void)read_orientation_table(folder / "ice/grip_eigenvalues.csv"); }),
              HasSubstr("hold no orientation"));
}

TEST_F(Samples, AScanAsATableHasTheMeanOrientationOfItsMap) {
  for (const Sample& sample : samples) {
    if (!sample.name.starts_with("ang") && !sample.name.starts_with("ctf") && !sample.name.starts_with("h5"))
      continue;
    EXPECT_THAT(weighted_mean(read_orientation_table(folder / sample.name)),
                Pointwise(DoubleNear(1e-5), sample.mean))
        << sample.name;
  }
}

TEST_F(Samples, IceGrainsAreWeightedByArea) {
  EXPECT_THAT(weighted_mean(read_orientation_table(folder / "ice/priestley_003.csv")),
              Pointwise(DoubleNear(1e-5), Moments{0.79548, 0.16366, 0.04087, 0.06109, 0.06543, -0.01125}));
}

}  // namespace
}  // namespace grainspec::test
