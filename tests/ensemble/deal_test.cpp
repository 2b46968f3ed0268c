#include "ensemble/deal.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <thread>

#include "support/files.hpp"

namespace grainspec {
namespace {

TEST(Deal, GroupsThatRaceTakeEachPositionOnce) {
  constexpr int groups = 6;
  for (const Index count : {6, 7, 5000}) {
    const test::ScratchFolder folder;
    Deal::begin(folder / "deal", count, groups);
    std::vector<std::vector<Index>> taken(groups);
    {
      std::vector<std::jthread> threads(groups);
      for (int group = 0; group < groups; ++group)
        threads[group] = std::jthread([&, group] {
          Deal deal(folder / "deal", count, groups, group);
          for (IndexRange chunk = deal.next(); chunk.begin < chunk.end; chunk = deal.next())
            for (Index position = chunk.begin; position < chunk.end; ++position)
              taken[group].push_back(position);
        });
    }
    std::vector<int> times(count);
    for (const std::vector<Index>& positions : taken)
      for (const Index position : positions) ++times.at(position);
    EXPECT_THAT(times, testing::Each(1));
  }
}

TEST(Deal, GroupsOfUnequalSpeedEndTogetherAfterFewChunks) {
  const std::vector<double> seconds_each{1, 1, 3, 10};
  constexpr Index count = 20000;
  const test::ScratchFolder folder;
  Deal::begin(folder / "deal", count, 4);
  std::vector<Deal> deals;
  deals.reserve(4);
  for (int group = 0; group < 4; ++group) deals.emplace_back(folder / "deal", count, 4, group);
  std::vector<double> free_at(4);
  int chunks = 0;
  for (;; ++chunks) {
    const auto group = std::min_element(free_at.begin(), free_at.end()) - free_at.begin();
    const IndexRange chunk = deals[group].next();
    if (chunk.begin == chunk.end) break;
    free_at[group] += seconds_each[group] * static_cast<double>(chunk.end - chunk.begin);
  }
  EXPECT_THAT(free_at, testing::Each(testing::DoubleNear(count / (2 + 1.0 / 3 + 0.1), 10)));
  EXPECT_LT(chunks, 200);
}

}  // namespace
}  // namespace grainspec
