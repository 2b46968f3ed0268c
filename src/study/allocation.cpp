#include "study/allocation.hpp"

#include <algorithm>
#include <vector>

namespace grainspec {

double Costs::of(Rung rung) const {
  constexpr double steps_for_the_medium = 3;
  constexpr double work_of_a_record = 4000;
  // A level that has not begun takes the steps of the one before it.
  constexpr double usual_steps = 30;
  const double steps = terms_.empty() ? usual_steps : std::prev(terms_.upper_bound(rung))->second.steps;
  const auto one = [&](Rung at) {
    return traits_.sites_at(at) * (steps + steps_for_the_medium) + work_of_a_record;
  };
  return one(rung) + (rung.refinement > 0 ? one({rung.refinement - 1, rung.box}) : 0);
}

double Costs::spent() const {
  double work = 0;
  for (const auto& [rung, term] : terms_) work += of(Batch{rung, term.count});
  return work;
}

Allocation allocate(const Terms& terms, const std::map<Rung, double>& variances, const Costs& costs,
                    double share) {
  struct Level {
    Rung rung;
    double variance;
    double spent;
  };
  std::vector<Level> levels;
  double left = 0;  // The variance of the levels that get no more.
  for (const auto& [rung, variance] : variances) {
    levels.push_back({rung, variance, costs.of(Batch{rung, terms.at(rung).count})});
    left += variance;
  }
  std::stable_sort(levels.begin(), levels.end(), [](const Level& a, const Level& b) {
    return a.variance / a.spent > b.variance / b.spent;
  });

  // Levels join by their usefulness, variance / spent, until the next is less useful than those have become.
  const double goal = share * left;
  double roots = 0;
  double root_of_usefulness = 0;
  for (const Level& level : levels) {
    if (std::sqrt(level.variance / level.spent) <= root_of_usefulness) break;
    roots += std::sqrt(level.variance * level.spent);
    left -= level.variance;
    root_of_usefulness = std::max(0.0, goal - left) / roots;
  }
  if (root_of_usefulness == 0) root_of_usefulness = goal / roots;  // Rounding has left more than the goal.

  Allocation allocation{.counts = {}, .most_useful = levels.front().rung};
  for (const Level& level : levels) {
    const double growth = std::max(1.0, std::sqrt(level.variance / level.spent) / root_of_usefulness);
    allocation.counts[level.rung] = growth * static_cast<double>(terms.at(level.rung).count);
    allocation.work += (growth - 1) * level.spent;
  }
  return allocation;
}

}  // namespace grainspec
