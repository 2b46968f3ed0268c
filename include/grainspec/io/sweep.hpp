#pragma once

#include <optional>

#include "grainspec/base/error.hpp"
#include "grainspec/base/files.hpp"
#include "grainspec/base/tensor.hpp"
#include "grainspec/io/result.hpp"
#include "grainspec/transport/solver.hpp"
#include "grainspec/transport/sweep.hpp"

namespace grainspec {

/// The mean sigma* of an ensemble at each of several materials.
struct SweptMeans {
  Index realizations = 0;  ///< Those whose atoms were kept.
  std::vector<Tensor> sigma;
  std::vector<Tensor> sigma_stderr;  ///< Of the real and the imaginary part; NaN for one realization.
  QuadratureError error;             ///< Bounds what too few steps cost at each material.
  /// The improved mean, as in Estimate. For a Solver's solutions it is the plain one.
  std::vector<Tensor> estimate{};
  std::vector<Tensor> estimate_stderr{};
  std::vector<double> allowance{};  ///< Bounds what single precision costs at each material; 0 for double.
};

/// @throws InputError that calls the result `name`, unless it has atoms to sweep.
void require_atoms(const ResultFile& result, const std::string& name);

/// Evaluates the stored atoms. Memory does not grow with the ensemble.
/// @throws InputError if there are none, or for a material that validate() refuses.
[[nodiscard]] SweptMeans sweep(ResultFile& result, std::span<const Material> materials);
/// The same for what a Solver has returned, in one dimension.
[[nodiscard]] SweptMeans sweep(std::span<const Solution> solutions, std::span<const Material> materials);

struct SweepRequest {
  Path result;     ///< A result file with stored atoms.
  Path materials;  ///< A table of sigma1 and sigma2.
  Path output;
  bool overwrite = false;
  std::optional<double>
      tolerance;  ///< On a row's bound, relative to its largest entry. By default the run's.
};

struct SweepReport {
  Index rows = 0;
  Index realizations = 0;  ///< Those whose atoms were kept.
  Index rows_above_tolerance = 0;
  Index steps_needed = 0;  ///< With which those rows would meet the tolerance.
};

/// Writes a CSV copy of the table with each row's mean sigma*, standard errors and error bound added.
/// Memory does not grow with the ensemble.
/// @param notify Hears of realizations and columns that were left out, and of rows that need more steps.
/// It may be empty.
/// @throws InputError, before any work, for a bad file or row.
SweepReport sweep(const SweepRequest& request, const Notify& notify);

}  // namespace grainspec
