#include <gmock/gmock.h>

#include "grainspec/base/mpi.hpp"
#include "grainspec/medium/source.hpp"
#include "support/files.hpp"

namespace grainspec::test {
namespace {

/// Each rank has a folder of its own, and only the first one's holds the files.
TEST(ParallelInputs, OnlyTheFirstRankReadsAMapAndATable) {
  const ScratchFolder own, reference;
  const auto options_in = [](const ScratchFolder& folder, bool has_files) {
    MediumOptions options;
    options.input = folder / "map";
    options.orientations = OrientationLaw::table;
    options.orientation_table = folder / "table";
    options.keep_phases = true;
    if (!has_files) return options;
    folder.write(
        "map",
        "***tesr **format 2.1 **general 2 2 3 1 2 **cell 3 *group 1 2 1 **data ascii 1 2 0 3 3 2 ***end");
    folder.write("table", "phi1,Phi,phi2\n10,20,30\n40,50,60\n70,80,90\n");
    return options;
  };
  MediumSource shared(options_in(own, rank_of(MPI_COMM_WORLD) == 0), MPI_COMM_WORLD, {});
  MediumSource alone(options_in(reference, true));
  ASSERT_EQ(shared.lattice(), alone.lattice());
  const Microstructure& got = shared.microstructure(3, slab_of(alone.lattice()));
  const Microstructure& expected = alone.microstructure(3, slab_of(alone.lattice()));
  EXPECT_EQ(got.medium.axis_index, expected.medium.axis_index);
  EXPECT_EQ(got.medium.axes, expected.medium.axes);
  EXPECT_EQ(got.orientations, expected.orientations);
  EXPECT_EQ(got.phases, expected.phases);
  EXPECT_EQ(shared.facts(), alone.facts());
  EXPECT_EQ(shared.phases().size(), alone.phases().size());

  MediumOptions missing = options_in(own, false);
  missing.input += ".absent";
  EXPECT_THAT(refusal([&] { const MediumSource source(missing, MPI_COMM_WORLD, {}); }),
              testing::HasSubstr("No such file"));
}

}  // namespace
}  // namespace grainspec::test
