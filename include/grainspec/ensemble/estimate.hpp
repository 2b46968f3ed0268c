#pragma once

#include <string>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// The improved mean of an ensemble's sigma*: the plain mean's expectation, with less noise.
struct Estimate {
  Tensor sigma;
  Tensor sigma_stderr;  ///< Of the real and the imaginary part; NaN for one realization.
  std::string method;   ///< What was used, in words. Empty if nothing applies: this is the plain mean.
};

}  // namespace grainspec
