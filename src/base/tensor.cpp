#include "grainspec/base/tensor.hpp"

#include <utility>

namespace grainspec {

Tensor inverse(const Tensor& a, int dim) {
  const auto size = [](Complex z) { return std::abs(z.real()) + std::abs(z.imag()); };
  Tensor left = a;
  Tensor right = Tensor::identity(dim);
  for (int k = 0; k < dim; ++k) {
    int pivot = k;
    for (int i = k + 1; i < dim; ++i)
      if (size(left(i, k)) > size(left(pivot, k))) pivot = i;
    const Complex scale = 1.0 / left(pivot, k);
    for (Tensor* side : {&left, &right})
      for (int j = 0; j < dim; ++j) {
        std::swap((*side)(k, j), (*side)(pivot, j));
        (*side)(k, j) *= scale;
      }
    for (int i = 0; i < dim; ++i) {
      if (i == k) continue;
      const Complex factor = left(i, k);
      for (int j = 0; j < dim; ++j) {
        left(i, j) -= factor * left(k, j);
        right(i, j) -= factor * right(k, j);
      }
    }
  }
  return right;
}

SymmetricEigen symmetric_eigen(RealTensor a, int dim) {
  constexpr int jacobi_sweeps = 8;  // Convergence is quadratic: five reach rounding.
  RealTensor basis = RealTensor::identity();
  for (int sweep = 0; sweep < jacobi_sweeps; ++sweep)
    for (int p = 0; p < dim; ++p)
      for (int q = p + 1; q < dim; ++q) {
        if (std::abs(a(p, q)) <= 1e-18 * (std::abs(a(p, p)) + std::abs(a(q, q)))) continue;
        const double angle = 0.5 * std::atan(2 * a(p, q) / (a(q, q) - a(p, p)));
        RealTensor turn = RealTensor::identity();
        turn(p, p) = turn(q, q) = std::cos(angle);
        turn(p, q) = std::sin(angle);
        turn(q, p) = -turn(p, q);
        a = transpose(turn) * a * turn;
        a(p, q) = a(q, p) = 0;
        basis = basis * turn;
      }
  SymmetricEigen result;
  for (int k = 0; k < dim; ++k) {
    result.values[k] = a(k, k);
    result.vectors[k] = {basis(0, k), basis(1, k), basis(2, k)};
  }
  return result;
}

}  // namespace grainspec
