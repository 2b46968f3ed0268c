#include "ensemble/index_set.hpp"

#include <algorithm>

namespace grainspec {

IndexSet::IndexSet(std::vector<IndexRange> ranges) {
  std::sort(ranges.begin(), ranges.end(), [](IndexRange a, IndexRange b) { return a.begin < b.begin; });
  for (const IndexRange range : ranges) append(range);
}

void IndexSet::append(IndexRange range) {
  if (range.end <= range.begin) return;
  if (empty() || range.begin > ranges_.back().end) {
    counts_.push_back(size() + (range.end - range.begin));
    ranges_.push_back(range);
  } else if (range.end > ranges_.back().end) {
    counts_.back() += range.end - ranges_.back().end;
    ranges_.back().end = range.end;
  }
}

bool IndexSet::contains(Index index) const {
  const auto range =
      std::partition_point(ranges_.begin(), ranges_.end(), [index](IndexRange r) { return r.end <= index; });
  return range != ranges_.end() && range->begin <= index;
}

Index IndexSet::operator[](Index position) const {
  const auto range = std::upper_bound(counts_.begin(), counts_.end(), position) - counts_.begin();
  return ranges_.at(range).end - (counts_[range] - position);
}

IndexSet IndexSet::gaps() const {
  return empty() ? IndexSet() : IndexSet(ranges_.front().begin, ranges_.back().end) - *this;
}

std::string IndexSet::text() const {
  constexpr std::size_t most_ranges = 8;
  std::string text;
  for (std::size_t i = 0; i < ranges_.size(); ++i) {
    if (i == most_ranges) return text + " and " + std::to_string(size() - counts_[i - 1]) + " more";
    if (i > 0) text += ", ";
    text += std::to_string(ranges_[i].begin);
    if (ranges_[i].end - ranges_[i].begin > 1) text += "-" + std::to_string(ranges_[i].end - 1);
  }
  return text;
}

IndexSet operator+(const IndexSet& a, const IndexSet& b) {
  std::vector<IndexRange> ranges = a.ranges_;
  ranges.insert(ranges.end(), b.ranges_.begin(), b.ranges_.end());
  return IndexSet(std::move(ranges));
}

IndexSet operator-(const IndexSet& a, const IndexSet& b) {
  IndexSet rest;
  auto hole = b.ranges_.begin();
  for (IndexRange range : a.ranges_) {
    for (; hole != b.ranges_.end() && hole->begin < range.end; ++hole) {
      rest.append({range.begin, hole->begin});
      range.begin = std::max(range.begin, hole->end);
      if (hole->end > range.end) break;  // It may reach into the next range too.
    }
    rest.append(range);
  }
  return rest;
}

void broadcast(MPI_Comm comm, IndexSet& set) {
  std::vector<IndexRange> ranges = set.ranges();
  auto count = static_cast<int>(ranges.size());
  MPI_Bcast(&count, 1, MPI_INT, 0, comm);
  ranges.resize(count);
  MPI_Bcast(static_cast<void*>(ranges.data()), 2 * count, MPI_INT64_T, 0, comm);
  set = IndexSet(std::move(ranges));
}

}  // namespace grainspec
