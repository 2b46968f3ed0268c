#include "transport/methods/blocked_directions.hpp"

#include "base/complex_tensor.hpp"

namespace grainspec {

/// Every value of K has a positive real part, so Re K* has the null space of K*.
Percolation percolation_of(const Tensor& conductivity, int dim, double error, double zero) {
  constexpr double well_clear = 100;
  Percolation result{conductivity};
  const SymmetricEigen eigen = symmetric_eigen(real_part(conductivity), dim);
  RealTensor open;  // The projection onto the directions that have a path.
  for (int k = 0; k < dim; ++k) {
    if (eigen.values[k] <= zero) {
      ++result.blocked;
      continue;
    }
    open += outer(eigen.vectors[k]);
    result.is_settled = result.is_settled && eigen.values[k] >= well_clear * error;
  }
  if (result.blocked == 0) return result;
  result.conductivity = symmetric_part(to_complex(open) * conductivity * to_complex(open));
  for (int k = 0; k < dim; ++k)
    if (result.conductivity(k, k).real() <= zero)
      for (int j = 0; j < dim; ++j) result.conductivity(j, k) = result.conductivity(k, j) = 0;
  return result;
}

}  // namespace grainspec
