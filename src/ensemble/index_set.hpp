#pragma once

#include <mpi.h>

#include <string>
#include <vector>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// The indices begin ... end - 1.
struct IndexRange {
  Index begin = 0;
  Index end = 0;
};

/// Indices of realizations, held as ascending ranges, so that a whole ensemble takes no more room than one.
class IndexSet {
 public:
  IndexSet() = default;
  /// The ranges may overlap, and come in any order.
  explicit IndexSet(std::vector<IndexRange> ranges);
  IndexSet(Index begin, Index end) { append({begin, end}); }

  /// `range` must not begin before the last one does.
  void append(IndexRange range);

  [[nodiscard]] const std::vector<IndexRange>& ranges() const { return ranges_; }
  [[nodiscard]] Index size() const { return counts_.empty() ? 0 : counts_.back(); }
  [[nodiscard]] bool empty() const { return ranges_.empty(); }
  [[nodiscard]] bool contains(Index index) const;
  /// The member that has `position` smaller ones.
  [[nodiscard]] Index operator[](Index position) const;
  /// What is missing between the least member and the greatest.
  [[nodiscard]] IndexSet gaps() const;
  /// "0-9, 12, 20-29", cut short after a few ranges.
  [[nodiscard]] std::string text() const;

  friend IndexSet operator+(const IndexSet& a, const IndexSet& b);
  friend IndexSet operator-(const IndexSet& a, const IndexSet& b);

 private:
  std::vector<IndexRange> ranges_;
  std::vector<Index> counts_;  ///< The members up to the end of each range.
};

/// Collective. Gives every rank the set of rank 0.
void broadcast(MPI_Comm comm, IndexSet& set);

}  // namespace grainspec
