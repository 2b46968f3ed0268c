#include "spectral/cg/conjugate_gradients.hpp"

#include <utility>

#include "base/complex_tensor.hpp"
#include "spectral/recurrence/panel_qr.hpp"

namespace grainspec {
namespace {

/// Values of CgState::restarts.
constexpr std::int64_t leaves_breakdown = 1, drops_direction = 2;

/// False for NaN.
bool is_below(const Tensor& matrix, double limit) {
  return std::all_of(matrix.entries.begin(), matrix.entries.end(),
                     [limit](Complex entry) { return std::abs(entry) < limit; });
}

/// The least length that a row has beyond the span of the others, over the rows that are not zero.
double least_independent_length(Tensor rows, int width) {
  const auto overlap = [&rows](int i, int j) { return (rows * adjoint(rows))(i, j); };
  std::vector<int> left;
  for (int i = 0; i < width; ++i)
    if (overlap(i, i) != 0.0) left.push_back(i);
  double square = HUGE_VAL;
  while (!left.empty() && square > 0) {
    std::sort(left.begin(), left.end(),
              [&](int i, int j) { return overlap(i, i).real() < overlap(j, j).real(); });
    const int longest = left.back();
    left.pop_back();
    square = overlap(longest, longest).real();
    for (const int other : left) {
      const Complex share = overlap(other, longest) / square;
      for (int c = 0; c < width; ++c) rows(other, c) -= share * rows(longest, c);
    }
  }
  return std::sqrt(square);
}

}  // namespace

template <class Real>
ConjugateGradients<Real>::ConjugateGradients(const Lattice& lattice, Discretisation discretisation, int width,
                                             int parts, MPI_Comm group, FftPlan plan)
    : make_operator_([=] {
        return std::make_unique<TensorOperator<Real>>(lattice, discretisation, width, parts, group, plan);
      }),
      operator_(make_operator_()),
      width_(width),
      root_of_sites_(std::sqrt(static_cast<double>(lattice.sites()))) {}

template <class Real>
void ConjugateGradients<Real>::start(const SiteTensors& tensors, int first_direction, bool singular) {
  if (!operator_) operator_ = make_operator_();
  singular_ = singular;
  is_complex_ = tensors.parts == 2;
  distance_ = tensors.distance;
  state_ = {};
  operator_->load(tensors, first_direction);
  state_.residual = orthonormalise(operator_->to_modes(Complex(1 / root_of_sites_) * Tensor::identity(), {}));
}

template <class Real>
Tensor ConjugateGradients<Real>::orthonormalise(Grams grams) {
  const auto qr = factor_panel(grams.hermitian, width_, panel_limits<Real>, [&](const Tensor& matrix) {
    grams = operator_->mix(matrix);
    return grams.hermitian;
  });
  state_.normaliser = qr.normaliser;
  state_.gram = transpose(qr.normaliser) * grams.plain * qr.normaliser;
  return qr.factor;
}

template <class Real>
Tensor ConjugateGradients<Real>::live() const {
  Tensor ones;
  for (int k = 0; k < width_; ++k) ones(k, k) = state_.normaliser(k, k) != 0.0 ? 1 : 0;
  return ones;
}

template <class Real>
Tensor ConjugateGradients<Real>::inverse_on_live(const Tensor& matrix) const {
  const Tensor dead = Tensor::identity(width_) - live();
  return inverse(matrix + dead, width_) - dead;
}

template <class Real>
void ConjugateGradients<Real>::explore(const typename TensorOperator<Real>::PotentialSink& sink) {
  CgState& s = state_;
  const Tensor from_last = transpose(s.carried) * s.pivot * s.carried;
  // D is measured. From the recurrence D = q^T A q - N^T D N, the rounding of several columns would grow.
  s.pivot = transpose(s.normaliser) * operator_->to_sites(s.normaliser, s.carried, sink);
  s.energy = symmetric_part(s.pivot + from_last);
  s.stride = inverse_on_live(s.pivot) * s.gram;
  // Near a breakdown p is mostly rounding, so it is dropped. A fixed stride along q then leaves that place.
  if (std::exchange(s.restarts, 0) == drops_direction || is_near_breakdown())
    s.restarts = s.carried == Tensor{} ? leaves_breakdown : drops_direction;
  if (s.restarts != 0) s.stride = Complex(s.restarts == leaves_breakdown ? 0.5 : 0) * live();
}

template <class Real>
double ConjugateGradients<Real>::detour() const {
  const Tensor moved = state_.stride * state_.residual;
  const double cancellation = state_.restarts != 0 ? 1 : largest_entry(inverse_on_live(state_.gram));
  return cancellation * largest_entry(adjoint(moved) * moved);
}

/// COCG breaks down where G or D is singular. Near there a step makes a long detour: by a stride beyond
/// 1 / distance, which no eigenvalue of A calls for, or by a small G and unlike all steps before it.
template <class Real>
bool ConjugateGradients<Real>::is_near_breakdown() const {
  constexpr double largest_inverse = 1e6, largest_stride = 1e9, long_detour = 1e3;
  const CgState& s = state_;
  const Tensor inverse_gram = inverse_on_live(s.gram);
  if (!is_below(inverse_gram, largest_inverse) || !is_below(s.stride * s.energy, largest_stride)) return true;
  if (!is_complex_ || detour() < long_detour) return false;
  return !is_below(s.stride, 10 / distance_) || (!is_below(inverse_gram, 10) && detour() > 30 * s.travelled);
}

template <class Real>
void ConjugateGradients<Real>::reduce() {
  CgState& s = state_;
  const Tensor moved = s.stride * s.residual;
  s.travelled += detour();
  // 2 B^T X - X^T A X, whose error is quadratic for any X.
  s.integral += symmetric_part(transpose(moved) * (Complex(2) * s.gram * s.residual - s.pivot * moved));
  const Tensor inverse_gram = s.restarts != 0 ? Tensor{} : inverse_on_live(s.gram);
  s.reduction = orthonormalise(operator_->to_modes(Complex(-1) * s.stride, s.normaliser));
  constexpr double cancelled = 1e-4;
  if (s.restarts == 0 && least_independent_length(s.reduction, width_) < cancelled)
    reorthogonalise(inverse_gram);
  s.residual = s.reduction * s.residual;
  s.carried = inverse_gram * transpose(s.reduction) * s.gram;
  ++s.steps;
  if (singular_) drop_converged_columns();
}

/// Where the columns nearly run out of new directions, the new q is partly rounding, and no longer orthogonal
/// to the last one. That is not stored, but it is q F + A p C.
template <class Real>
void ConjugateGradients<Real>::reorthogonalise(const Tensor& last_inverse_gram) {
  CgState& s = state_;
  const Tensor keep = Tensor::identity(width_);
  operator_->mix(s.normaliser);
  // Adding a column of A p C to the first of q, and taking it away, shows its products in the Gram matrix.
  Tensor products;  // q^T A p C
  for (int column = 0; column < width_; ++column) {
    Tensor added;
    for (int i = 0; i < width_; ++i) added(i, 0) = s.stride(i, column);
    const Tensor plus = operator_->to_modes(added, keep).plain;
    const Tensor minus = operator_->to_modes(Complex(-2) * added, keep).plain;
    operator_->to_modes(added, keep);
    for (int i = 0; i < width_; ++i) products(i, column) = (plus(i, 0) - minus(i, 0)) / (i == 0 ? 4.0 : 2.0);
  }
  const Tensor overlap = last_inverse_gram * transpose(products + s.gram * s.reduction) * live();
  s.reduction =
      orthonormalise(operator_->to_modes(Complex(-1) * s.stride * overlap, live() - s.reduction * overlap)) *
      s.reduction;
}

/// A column that has sunk to rounding would be normalised into the null space of A, and then diverge.
template <class Real>
void ConjugateGradients<Real>::drop_converged_columns() {
  constexpr double rounding = sizeof(Real) == sizeof(double) ? 1e-14 : 1e-6;
  constexpr double to_deflation =
      panel_limits<Real>.negligible / (10 * rounding);  // Drops what is below ten times that.
  CgState& s = state_;
  if (least_independent_length(s.residual, width_) > rounding) return;
  s.residual = Complex(1 / to_deflation) *
               orthonormalise(operator_->mix(Complex(to_deflation) * s.normaliser * s.residual));
  s.carried = {};
}

template <class Real>
double ConjugateGradients<Real>::squared_residual() const {
  const Tensor squares = adjoint(state_.residual) * state_.residual;
  return std::max({squares(0, 0).real(), squares(1, 1).real(), squares(2, 2).real()});
}

template <class Real>
void ConjugateGradients<Real>::transfer(StateStream& stream, bool with_vectors) {
  stream.one(state_);
  if (with_vectors) operator_->transfer(stream);
}

template class ConjugateGradients<double>;
template class ConjugateGradients<float>;

}  // namespace grainspec
