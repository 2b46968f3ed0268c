#include "medium/formats/placeholders.hpp"

#include <numeric>

namespace grainspec::formats {

Placeholders::Verdict Placeholders::verdict() const {
  const Index others = std::accumulate(others_.begin(), others_.end(), Index{0});
  unsigned telling = 0;
  for (unsigned mark = 1; mark < others_.size(); mark *= 2) {
    Index marked = 0;
    for (unsigned marks = 0; marks < others_.size(); ++marks)
      marked += (marks & mark) != 0 ? others_[marks] : 0;
    // A few good points have no confidence or no grain. A phase, however rare, is a phase.
    if (2 * marked < others && (mark != phase_zero || marked == 0)) telling |= mark;
  }
  Verdict verdict;
  for (const auto& [point, marks] : zeros_)
    if ((marks & telling) != 0) verdict.points.push_back(point);
  const Index unmarked = std::ssize(zeros_) - std::ssize(verdict.points);
  if (unmarked >= 100 || (unmarked >= 2 && 100 * unmarked >= others))
    verdict.warning =
        std::to_string(unmarked) + " of " + std::to_string(others + unmarked) +
        " orientations are exactly zero, with no mark of failure; they are read as crystals with " +
        "c along z, but may be placeholders for points that were not indexed";
  return verdict;
}

}  // namespace grainspec::formats
