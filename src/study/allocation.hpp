#pragma once

#include "study/terms.hpp"

namespace grainspec {

/// The work of realizations, in steps of one site.
class Costs {
 public:
  Costs(const Terms& terms, const Traits& traits) : terms_(terms), traits_(traits) {}

  /// Of one realization, on both of its lattices. The level need not have begun.
  [[nodiscard]] double of(Rung rung) const;
  [[nodiscard]] double of(const Batch& batch) const {
    return static_cast<double>(batch.count) * of(batch.rung);
  }
  [[nodiscard]] double spent() const;

 private:
  const Terms& terms_;
  const Traits& traits_;
};

struct Allocation {
  std::map<Rung, double> counts;  ///< Never fewer than a level has.
  double work = 0;                ///< That is still to do.
  Rung most_useful;               ///< Where the variance falls most for the next work.
};

/// The least work that leaves `share` of the summed `variances`: each level gets realizations in proportion
/// to sqrt(variance of one / work of one).
/// @param share Between 0 and 1.
[[nodiscard]] Allocation allocate(const Terms& terms, const std::map<Rung, double>& variances,
                                  const Costs& costs, double share);

}  // namespace grainspec
