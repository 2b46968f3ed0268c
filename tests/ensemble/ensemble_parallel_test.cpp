#include <gmock/gmock.h>

#include <random>
#include <set>

#include "ensemble/index_set.hpp"
#include "ensemble/journal.hpp"
#include "grainspec/base/mpi.hpp"
#include "grainspec/ensemble/statistics.hpp"
#include "support/files.hpp"

namespace grainspec {
namespace {

/// offset + 0, 1, ... n - 1 have the mean offset + (n - 1) / 2 and the standard error sqrt((n + 1) / 12).
/// At this offset, a sum of squares would have lost the variance to rounding.
constexpr double offset = 1e12;

Statistics of_every(int stride, int first, int end) {
  Statistics statistics(1);
  for (int i = first; i < end; i += stride) statistics.add(std::array{offset + i});
  return statistics;
}

void expect_statistics_of_first(int n, const Statistics& statistics) {
  EXPECT_EQ(statistics.count(), n);
  EXPECT_NEAR(statistics.means()[0], offset + (n - 1) / 2.0, 1e-3);
  EXPECT_NEAR(statistics.standard_errors()[0], std::sqrt((n + 1) / 12.0), 1e-4);
}

TEST(Statistics, PartsRestoredFromTheirMeansAndErrorsMergeIntoTheWhole) {
  for (const int cut : {0, 1, 2, 37, 100}) {
    const Statistics part = of_every(1, 0, cut);
    Statistics restored(part.count(), part.means(), part.standard_errors());
    restored.merge(of_every(1, cut, 100));
    expect_statistics_of_first(100, restored);
  }
}

TEST(ParallelStatistics, AnyRankCountGivesTheClosedForm) {
  const int rank = rank_of(MPI_COMM_WORLD);
  for (const int n : {2, 101}) {  // With 2, a third rank has no sample.
    Statistics statistics = of_every(size_of(MPI_COMM_WORLD), rank, n);
    statistics.reduce(MPI_COMM_WORLD);
    if (rank == 0) expect_statistics_of_first(n, statistics);
  }
}

std::set<Index> members(const IndexSet& set) {
  std::set<Index> all;
  for (Index position = 0; position < set.size(); ++position) all.insert(set[position]);
  return all;
}

TEST(IndexSet, AgreesWithASetOfSingleIndices) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 500; ++trial) {
    std::array<std::vector<IndexRange>, 2> ranges;
    std::array<std::set<Index>, 2> plain;
    for (int k = 0; k < 9; ++k) {
      const auto side = random() % 2;
      const auto begin = static_cast<Index>(random() % 40);
      const Index end = begin + static_cast<Index>(random() % 9);
      ranges[side].push_back({begin, end});
      for (Index i = begin; i < end; ++i) plain[side].insert(i);
    }
    const IndexSet a(ranges[0]);
    const IndexSet b(ranges[1]);
    std::set<Index> only_a = plain[0];
    for (const Index i : plain[1]) only_a.erase(i);
    ASSERT_EQ(members(a - b), only_a);
    for (Index i = -1; i < 50; ++i) ASSERT_EQ(a.contains(i), plain[0].contains(i));
    plain[0].merge(plain[1]);
    ASSERT_EQ(members(a + b), plain[0]);
    ASSERT_EQ((a + b).size(), std::ssize(plain[0]));
  }
}

class Journal : public testing::Test {
 protected:
  [[nodiscard]] Record record(Index index) const {
    Record made;
    made.row.index = index;
    made.sample.assign(layout.size(), 0.5 + static_cast<double>(index));
    made.measures = {{MeasureKind::mu, 2, {{0.25, {1, 2, 0}}}}};
    return made;
  }

  [[nodiscard]] std::vector<Index> whole_records(const std::vector<Path>& paths) const {
    JournalReader reader(paths, layout);
    std::vector<Index> indices;
    for (const JournalEntry& entry : reader.entries())
      if (const auto found = reader.read(entry)) {
        EXPECT_EQ(found->sample, record(entry.index).sample);
        EXPECT_EQ(found->measures.at(0).atoms.at(0).amplitude, (Vector3{1, 2, 0}));
        indices.push_back(found->row.index);
      }
    return indices;
  }

  test::ScratchFolder folder;
  Layout layout{Description{{},
                            {{"dim", Index{2}},
                             {"size", std::vector<Index>{1, 1}},
                             {"spacing", std::vector{1.0, 1.0}},
                             {"bins", Index{0}},
                             {"sigma1", Complex{2}},
                             {"sigma2", Complex{1}},
                             {"measures", "mu"}},
                            {}}};
};

TEST_F(Journal, CutAtAnyByteItKeepsTheRecordsBeforeTheCut) {
  const Path path = folder / "journal";
  JournalWriter writer(path);
  writer.append(record(3));
  writer.append(record(8));
  writer.flush();
  const auto length = file_size(path) / 2;
  for (auto size = 2 * length + 1; size-- > 0;) {
    resize_file(path, size);
    ASSERT_EQ(whole_records({path}).size(), size / length);
  }
}

TEST_F(Journal, HundredsAreReadInTheOrderOfTheIndices) {
  constexpr int groups = 300;
  std::vector<Path> paths;
  for (int group = 0; group < groups; ++group) {
    JournalWriter writer(paths.emplace_back(folder / std::to_string(group)));
    for (const int round : {0, 1}) writer.append(record(round * groups + group));
    writer.flush();
  }
  const std::vector<Index> indices = whole_records(paths);
  ASSERT_EQ(indices.size(), 2U * groups);
  for (int i = 0; i < 2 * groups; ++i) EXPECT_EQ(indices[i], i);
}

}  // namespace
}  // namespace grainspec
