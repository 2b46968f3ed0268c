#include "study/samples.hpp"

#include <numeric>

namespace grainspec {
namespace {

/// Of sigma*. The bounds of the solves leave it out.
constexpr double rounding = 1e-13;

/// Of `values`, with the last `used` of each realization's `sets` of controls.
ImprovedMean mean_of(const std::vector<Tensor>& values, std::span<const double> controls, std::size_t sets,
                     std::size_t used, const Symmetries& symmetries) {
  const std::size_t width = controls.size() / values.size();
  const auto each_row = [&](const RowVisitor& visit) {
    for (std::size_t i = 0; i < values.size(); ++i)
      visit(values[i], controls.subspan(i * width, width).last(width / sets * used));
  };
  return improved_mean(symmetries, each_row, used);
}

Tensor plain_mean(const std::vector<Tensor>& values) {
  return Complex(1 / static_cast<double>(values.size())) *
         std::accumulate(values.begin(), values.end(), Tensor());
}

/// Only a medium that is not random has a level of one realization.
Estimate exact_if_single(Estimate estimate, Index count) {
  if (count == 1) estimate.sigma_stderr = {};
  return estimate;
}

}  // namespace

void Samples::add(const Record& record, const Record* coarse) {
  const Row& row = record.row;
  sigma.push_back(row.sigma);
  error_bounds += row.error_bound;
  steps += row.steps;
  unconverged += row.converged ? 0 : 1;
  if (coarse != nullptr) {
    difference.push_back(row.sigma - coarse->row.sigma);
    coarse_error_bounds += coarse->row.error_bound;
    for (std::size_t i = 0; i < record.controls.size(); ++i)
      controls.push_back(record.controls[i] - coarse->controls.at(i));
  }
  controls.insert(controls.end(), record.controls.begin(), record.controls.end());
}

Term Samples::term(const Symmetries& symmetries) const {
  const std::size_t sets = difference.empty() ? 1 : 2;
  const ImprovedMean improved = mean_of(sets == 1 ? sigma : difference, controls, sets, sets, symmetries);
  const Estimate estimate = exact_if_single(improved.estimate(), count());
  const auto n = static_cast<double>(count());
  return {
      .count = count(),
      .mean = estimate.sigma,
      .standard_error = estimate.sigma_stderr,
      .degrees_of_freedom = improved.degrees_of_freedom(),
      .solver_error = (error_bounds + coarse_error_bounds) / n + rounding * largest_entry(plain_mean(sigma)),
      .steps = steps / n};
}

Estimate Samples::mean(const Symmetries& symmetries) const {
  return exact_if_single(mean_of(sigma, controls, difference.empty() ? 1 : 2, 1, symmetries).estimate(),
                         count());
}

double Samples::spread(int row, int column) const {
  if (count() < 2) return 0;
  const auto n = static_cast<double>(count());
  const Complex centre = plain_mean(sigma)(row, column);
  double squares = 0;
  for (const Tensor& one : sigma) squares += std::norm(one(row, column) - centre);
  return std::sqrt(squares / (n - 1));
}

std::size_t drop_rough_levels(LevelSamples& levels, double tolerance) {
  const std::size_t before = levels.size();
  for (auto level = levels.begin(); level != levels.end();) {
    const auto& [rung, samples] = *level;
    const bool follows = rung == Rung{} || levels.contains(rung.box > 0 ? Rung{rung.refinement, rung.box - 1}
                                                                        : Rung{rung.refinement - 1, 0});
    const double bound = samples.error_bounds / static_cast<double>(samples.count());
    level = follows && bound <= tolerance * largest_entry(plain_mean(samples.sigma)) ? std::next(level)
                                                                                     : levels.erase(level);
  }
  return before - levels.size();
}

}  // namespace grainspec
