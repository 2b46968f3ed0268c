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
  return {.count = count(),
          .mean = estimate.sigma,
          .standard_error = estimate.sigma_stderr,
          .degrees_of_freedom = improved.degrees_of_freedom(),
          .solver_error = (error_bounds + coarse_error_bounds) / n + rounding * largest_entry(sigma[0]),
          .steps = steps / n};
}

Estimate Samples::mean(const Symmetries& symmetries) const {
  return exact_if_single(mean_of(sigma, controls, difference.empty() ? 1 : 2, 1, symmetries).estimate(),
                         count());
}

double Samples::spread(int row, int column) const {
  if (count() < 2) return 0;
  const auto n = static_cast<double>(count());
  const Complex centre = std::accumulate(sigma.begin(), sigma.end(), Tensor())(row, column) / n;
  double squares = 0;
  for (const Tensor& one : sigma) squares += std::norm(one(row, column) - centre);
  return std::sqrt(squares / (n - 1));
}

}  // namespace grainspec
