#include "spectral/cg/projection_recurrence.hpp"

#include <optional>

#include "base/complex_tensor.hpp"
#include "grainspec/base/error.hpp"
#include "spectral/tridiagonal/ritz.hpp"

namespace grainspec {
namespace {

/// The upper triangular U with U^T U = matrix on the live rows. Nothing unless that is positive definite.
std::optional<RealTensor> cholesky(RealTensor matrix, const RealTensor& live) {
  RealTensor upper;
  for (int k = 0; k < 3; ++k) {
    if (live(k, k) == 0) continue;
    if (!(matrix(k, k) > 0)) return std::nullopt;
    for (int j = k; j < 3; ++j) upper(k, j) = matrix(k, j) / std::sqrt(matrix(k, k));
    for (int i = k + 1; i < 3; ++i)
      for (int j = i; j < 3; ++j) matrix(i, j) -= upper(k, i) * upper(k, j);
  }
  return upper;
}

/// matrix upper^-1, where a zero row of `upper` gives a zero column.
RealTensor divided(RealTensor matrix, const RealTensor& upper) {
  for (int i = 0; i < 3; ++i)
    for (int k = 0; k < 3; ++k) {
      for (int j = 0; j < k; ++j) matrix(i, k) -= matrix(i, j) * upper(j, k);
      matrix(i, k) = upper(k, k) == 0 ? 0 : matrix(i, k) / upper(k, k);
    }
  return matrix;
}

/// The sum of amplitude times residual over the Ritz pairs. At any material, the solve's residual is at most
/// this over the distance to the spectrum.
double unresolved(const Recurrence& recurrence) {
  double sum = 0;
  for (const Eigenpair& pair : ritz_pairs(recurrence)) {
    std::array<double, 2> squares{};
    for (int row = 0; row < 2 * recurrence.dim; ++row)
      squares[row / recurrence.dim] += pair.rows[row] * pair.rows[row];
    sum += std::sqrt(squares[0] * squares[1]);
  }
  return sum;
}

}  // namespace

template <class Real>
ProjectionRecurrence<Real>::ProjectionRecurrence(const Lattice& lattice, Discretisation discretisation,
                                                 MPI_Comm group, FftPlan plan)
    : gradients_(lattice, discretisation, lattice.dim, 1, group, plan) {
  recurrence_.dim = lattice.dim;
}

template <class Real>
void ProjectionRecurrence<Real>::start(const SiteTensors& halfway, const RealTensor& mass) {
  constexpr double least_shift = sizeof(Real) == sizeof(double) ? 2e-16 : 1e-9;
  gradients_.start(halfway, 0, false);
  rows_ = {{{}, mass, RealTensor::identity(recurrence_.dim)}};
  shift_ = least_shift;
  recurrence_.beta.clear();
  factorise();
}

template <class Real>
bool ProjectionRecurrence<Real>::step() {
  const CgState& state = gradients_.state();
  Blocks row;
  if (rows_.size() == 1) {
    row.below = 2.0 * real_part(state.residual);
  } else {
    gradients_.reduce();
    row.below = -2.0 * real_part(state.reduction * state.pivot);
  }
  if (!gradients_.has_ended()) {
    gradients_.explore();
    row.live = real_part(gradients_.live());
    row.diagonal = 2.0 * real_part(state.energy) - row.live;
  }
  rows_.push_back(row);
  return factorise();
}

template <class Real>
bool ProjectionRecurrence<Real>::factorise() {
  constexpr double largest_shift = sizeof(Real) == sizeof(double) ? 1e-9 : 1e-4;
  // Steps beyond the whole measure only repeat its atoms, ever less exactly. So the recurrence ends there.
  constexpr double harmless_shift = sizeof(Real) == sizeof(double) ? 2e-15 : 1e-7;
  constexpr double resolved = sizeof(Real) == sizeof(double) ? 1e-10 : 1e-5;
  std::vector<RealTensor>&alpha = recurrence_.alpha, &beta = recurrence_.beta;
  bool started_again = false;
  while (beta.size() < rows_.size()) {
    const Blocks& row = rows_[beta.size()];
    RealTensor rest = row.diagonal + shift_ * row.live;
    if (beta.empty()) {
      alpha.clear();
    } else {
      alpha.push_back(divided(row.below, beta.back()));
      rest = rest - alpha.back() * transpose(alpha.back());
    }
    if (const auto factor = cholesky(rest, row.live)) {
      beta.push_back(*factor);
      continue;
    }
    if (!started_again && beta.size() + 1 == rows_.size() && shift_ > harmless_shift) {
      alpha.pop_back();
      if (unresolved(recurrence_) < resolved) {
        rows_.back() = {};
        continue;
      }
    }
    shift_ *= 2;
    if (shift_ > largest_shift) throw Failure("the Lanczos matrix of a projection is not positive");
    beta.clear();
    started_again = true;
  }
  recurrence_.ended = rows_.back().live == RealTensor{};
  return started_again;
}

template <class Real>
void ProjectionRecurrence<Real>::transfer(StateStream& stream, bool with_vectors) {
  auto count = static_cast<std::int64_t>(rows_.size());
  stream.one(count);
  rows_.resize(count);
  stream.common(std::span(rows_));
  stream.one(shift_);
  gradients_.transfer(stream, with_vectors);
  recurrence_.beta.clear();
  factorise();
}

template class ProjectionRecurrence<double>;
template class ProjectionRecurrence<float>;

}  // namespace grainspec
