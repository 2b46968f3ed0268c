#pragma once

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// What is stored of every realization. The fields are those of Solution.
struct Row {
  Index index = 0;
  Tensor sigma;
  Tensor rho;
  double error_bound = 0;
  int steps = 0;
  bool exact = false;
  bool converged = false;
  bool bound_is_estimate = false;
};

}  // namespace grainspec
