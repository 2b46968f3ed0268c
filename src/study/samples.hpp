#pragma once

#include <span>
#include <vector>

#include "ensemble/improved_mean.hpp"
#include "ensemble/record.hpp"
#include "study/terms.hpp"

namespace grainspec {

/// The realizations of one level.
struct Samples {
  std::vector<Tensor> sigma;
  std::vector<Tensor> difference;  ///< From the lattice before; empty at refinement 0.
  /// Of each realization in turn: the change of its controls from the lattice before, if any, and its own.
  std::vector<double> controls;
  // Summed over the realizations.
  double error_bounds = 0;
  double coarse_error_bounds = 0;
  double steps = 0;
  Index unconverged = 0;
  double core_seconds = 0;
  double seconds = 0;

  [[nodiscard]] Index count() const { return std::ssize(sigma); }
  /// @param coarse The same realization on the lattice before; null at refinement 0.
  void add(const Record& record, const Record* coarse);

  [[nodiscard]] Term term(const Symmetries& symmetries) const;
  /// Of sigma* itself, on this level's lattice.
  [[nodiscard]] Estimate mean(const Symmetries& symmetries) const;
  /// The standard deviation of one realization's entry, as a complex number's.
  [[nodiscard]] double spread(int row, int column) const;
};

using LevelSamples = std::map<Rung, Samples>;

/// Drops the levels whose solves were worse than `tolerance`, and those that build on them. Returns how many.
std::size_t drop_rough_levels(LevelSamples& levels, double tolerance);

}  // namespace grainspec
