#pragma once

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// K* of a medium with pores, in which the directions that have no path conduct exactly nothing.
struct Percolation {
  Tensor conductivity;
  int blocked = 0;         ///< How many directions have no path.
  bool is_settled = true;  ///< Each other direction stands well clear of the error.
};

/// @param zero No path conducts as little as this.
[[nodiscard]] Percolation percolation_of(const Tensor& conductivity, int dim, double error, double zero);

}  // namespace grainspec
