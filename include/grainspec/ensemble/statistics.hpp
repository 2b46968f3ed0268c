#pragma once

#include <mpi.h>

#include <span>
#include <vector>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// Running means and standard errors of several quantities, by Welford's update and the merge of Chan,
/// Golub and LeVeque. Neither subtracts large sums of squares.
class Statistics {
 public:
  explicit Statistics(std::size_t quantities = 0) : means_(quantities), squares_(quantities) {}
  /// The statistics that gave these values.
  Statistics(Index count, std::vector<double> means, std::span<const double> standard_errors);

  /// @param sample One value of each quantity.
  void add(std::span<const double> sample);
  void merge(const Statistics& other);
  /// Collective. Merges the statistics of all ranks into those of rank 0, along a fixed tree.
  void reduce(MPI_Comm comm);

  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] const std::vector<double>& means() const { return means_; }
  /// sqrt(sum (x - mean)^2 / (N (N - 1))); NaN for fewer than two samples.
  [[nodiscard]] std::vector<double> standard_errors() const;

 private:
  Index count_ = 0;
  std::vector<double> means_;
  std::vector<double> squares_;  ///< sum (x - mean)^2
};

}  // namespace grainspec
