#include "spectral/recurrence/panel_qr.hpp"

#include "base/complex_tensor.hpp"
#include "grainspec/base/error.hpp"

namespace grainspec {
namespace {

/// The columns of X * forward are orthogonal as far as the Gram matrix can tell. backward is the inverse.
template <class T>
struct Elimination {
  Matrix3<T> forward, backward;
  Vector3 squared_length{};  ///< 0 for a deflated column.
  bool trusted = true;
};

template <class T>
Elimination<T> eliminate(const Matrix3<T>& gram, int width, const PanelLimits& limits) {
  const double negligible_square = limits.negligible * limits.negligible;
  Elimination<T> result{Matrix3<T>::identity(width), Matrix3<T>::identity(width)};
  Matrix3<T> rest = gram;
  std::array<int, 3> order{0, 1, 2};
  for (int stage = 0; stage < width; ++stage) {
    for (int other = stage + 1; other < width; ++other)
      if (std::real(rest(order[other], order[other])) > std::real(rest(order[stage], order[stage])))
        std::swap(order[stage], order[other]);
    const int k = order[stage];
    const double pivot = std::real(rest(k, k)), whole = std::real(gram(k, k));
    if (whole > negligible_square && pivot < limits.least_pivot_ratio * whole) {
      result.trusted = false;
      continue;
    }
    if (pivot <= negligible_square) continue;
    result.squared_length[k] = pivot;
    Matrix3<T> step = Matrix3<T>::identity(width);
    for (int other = stage + 1; other < width; ++other) {
      result.backward(k, order[other]) = rest(k, order[other]) / pivot;
      step(k, order[other]) = -result.backward(k, order[other]);
    }
    result.forward = result.forward * step;
    rest = adjoint(step) * rest * step;
  }
  return result;
}

}  // namespace

template <class T>
PanelQr<T> factor_panel(Matrix3<T> gram, int width, const PanelLimits& limits,
                        const std::type_identity_t<std::function<Matrix3<T>(const Matrix3<T>&)>>& mix) {
  constexpr int most_passes = 8;  // Three columns need three.
  Matrix3<T> undo = Matrix3<T>::identity(width);
  for (int pass = 0; pass < most_passes && std::isfinite(std::real(gram(0, 0) + gram(1, 1) + gram(2, 2)));
       ++pass) {
    const Elimination<T> elimination = eliminate(gram, width, limits);
    undo = elimination.backward * undo;
    if (!elimination.trusted) {
      gram = mix(elimination.forward);
      continue;
    }
    Matrix3<T> length, reciprocal, kept;
    for (int k = 0; k < width; ++k) {
      if (elimination.squared_length[k] == 0) continue;
      length(k, k) = std::sqrt(elimination.squared_length[k]);
      reciprocal(k, k) = 1.0 / length(k, k);
      kept(k, k) = 1;
    }
    const Matrix3<T> normaliser = elimination.forward * reciprocal;
    if (largest_entry(length) * largest_entry(reciprocal) < limits.widest_length_ratio)
      return {length * undo, normaliser};
    mix(normaliser);
    return {length * undo, kept};
  }
  throw Failure("a Lanczos panel cannot be orthonormalised: are the medium's axes finite unit vectors?");
}

template PanelQr<double> factor_panel(RealTensor, int, const PanelLimits&,
                                      const std::function<RealTensor(const RealTensor&)>&);
template PanelQr<Complex> factor_panel(Tensor, int, const PanelLimits&,
                                       const std::function<Tensor(const Tensor&)>&);

}  // namespace grainspec
