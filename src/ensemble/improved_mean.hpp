#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "ensemble/control_regression.hpp"
#include "ensemble/symmetries.hpp"
#include "grainspec/ensemble/estimate.hpp"
#include "grainspec/ensemble/statistics.hpp"

namespace grainspec {

/// Averages tensors over symmetries, and regresses each entry on the realizations' controls.
/// It takes two passes: survey() every realization, and then add() every one.
class ImprovedMean {
 public:
  /// @param tensors How many each realization has, such as one for each material.
  /// @param control_sets How many sets of controls each has, one after another, the most useful first.
  explicit ImprovedMean(Symmetries symmetries, std::size_t tensors = 1, std::size_t control_sets = 1);

  /// @param controls In the order of ControlLayout. If any realization has none, no controls are used.
  void survey(std::span<const double> controls);
  void add(std::span<const double> controls, std::span<const Tensor> tensors);

  /// The mean and standard error of one of the tensors, with no `method`.
  [[nodiscard]] Estimate estimate(std::size_t tensor = 0) const;
  /// What was used, in words; empty if nothing was.
  [[nodiscard]] std::string method() const;
  /// Of the standard errors: the fewest of any entry.
  [[nodiscard]] double degrees_of_freedom() const;

 private:
  /// Of each set: the fractions, the orbit's own entry of mu^0, the moment and the squares.
  std::span<const double> controls_for(const Symmetries::Orbit& orbit, std::span<const double> controls);
  void choose_controls();

  Symmetries symmetries_;
  std::vector<ControlRegression> regressions_;  ///< For each orbit.
  std::vector<ControlRegression::Sums> sums_;   ///< For each orbit, for each tensor.
  std::size_t tensors_;
  std::size_t sets_;
  Index count_ = 0;
  std::size_t set_size_ = 0;  ///< 0 once two realizations differ in it.
  bool has_chosen_ = false;
  std::vector<double> selection_;
};

using RowVisitor = std::function<void(const Tensor& sigma, std::span<const double> controls)>;
/// Visits every realization, in the same order each time that it is called.
using EachRow = std::function<void(const RowVisitor&)>;

[[nodiscard]] ImprovedMean improved_mean(const Symmetries& symmetries, const EachRow& each_row,
                                         std::size_t control_sets = 1);

/// The improved mean of an ensemble. Where nothing applies, it is the plain one of `statistics`.
[[nodiscard]] Estimate estimate_of(const Description& description, const Statistics& statistics,
                                   const EachRow& each_row);

}  // namespace grainspec
