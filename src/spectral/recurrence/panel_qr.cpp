#include "spectral/recurrence/panel_qr.hpp"

#include "grainspec/base/error.hpp"

namespace grainspec {
namespace {

constexpr double negligible_square = 1e-24;
/// A pivot this far below its column's squared length has lost three digits.
constexpr double least_pivot_ratio = 1e-3;
/// Two columns share each complex transform, where a long one's rounding would swamp a short one.
constexpr double widest_length_ratio = 100;

/// The columns of X * forward are orthogonal as far as the Gram matrix can tell. backward is the inverse.
struct Elimination {
  RealTensor forward, backward;
  Vector3 squared_length{};  ///< 0 for a deflated column.
  bool trusted = true;
};

Elimination eliminate(const RealTensor& gram, int width) {
  Elimination result{RealTensor::identity(width), RealTensor::identity(width)};
  RealTensor rest = gram;
  std::array<int, 3> order{0, 1, 2};
  for (int stage = 0; stage < width; ++stage) {
    for (int other = stage + 1; other < width; ++other)
      if (rest(order[other], order[other]) > rest(order[stage], order[stage]))
        std::swap(order[stage], order[other]);
    const int k = order[stage];
    const double pivot = rest(k, k);
    if (gram(k, k) > negligible_square && pivot < least_pivot_ratio * gram(k, k)) {
      result.trusted = false;
      continue;
    }
    if (pivot <= negligible_square) continue;
    result.squared_length[k] = pivot;
    RealTensor step = RealTensor::identity(width);
    for (int other = stage + 1; other < width; ++other) {
      result.backward(k, order[other]) = rest(k, order[other]) / pivot;
      step(k, order[other]) = -result.backward(k, order[other]);
    }
    result.forward = result.forward * step;
    rest = transpose(step) * rest * step;
  }
  return result;
}

}  // namespace

PanelQr factor_panel(RealTensor gram, int width, const std::function<RealTensor(const RealTensor&)>& mix) {
  constexpr int most_passes = 8;  // Three columns need three.
  RealTensor undo = RealTensor::identity(width);
  for (int pass = 0; pass < most_passes && std::isfinite(gram(0, 0) + gram(1, 1) + gram(2, 2)); ++pass) {
    const Elimination elimination = eliminate(gram, width);
    undo = elimination.backward * undo;
    if (!elimination.trusted) {
      gram = mix(elimination.forward);
      continue;
    }
    RealTensor length, reciprocal, kept;
    for (int k = 0; k < width; ++k) {
      if (elimination.squared_length[k] == 0) continue;
      length(k, k) = std::sqrt(elimination.squared_length[k]);
      reciprocal(k, k) = 1 / length(k, k);
      kept(k, k) = 1;
    }
    const RealTensor normaliser = elimination.forward * reciprocal;
    if (largest_entry(length) * largest_entry(reciprocal) < widest_length_ratio)
      return {length * undo, normaliser};
    mix(normaliser);
    return {length * undo, kept};
  }
  throw Failure("a Lanczos panel cannot be orthonormalised: are the medium's axes finite unit vectors?");
}

}  // namespace grainspec
