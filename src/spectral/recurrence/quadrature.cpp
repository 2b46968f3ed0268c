#include "grainspec/spectral/quadrature.hpp"

#include <numbers>
#include <optional>

#include "grainspec/base/error.hpp"
#include "spectral/tridiagonal/ritz.hpp"

namespace grainspec {
namespace {

/// The square of an amplitude that is no more than a rounding error.
constexpr double weightless = 1e-32;

void validate(const Recurrence& recurrence) {
  if ((recurrence.dim != 2 && recurrence.dim != 3) || recurrence.beta.size() != recurrence.alpha.size() + 1)
    throw Failure("a Lanczos recurrence needs 2 or 3 dimensions, and one more beta than alphas");
  for (const auto* blocks : {&recurrence.alpha, &recurrence.beta})
    for (const RealTensor& block : *blocks)
      for (const double entry : block.entries)
        if (!std::isfinite(entry)) throw Failure("the Lanczos recurrence holds a number that is not finite");
}

void append(Quadrature& quadrature, const Atom& atom, double spread) {
  if (dot(atom.amplitude, atom.amplitude) <= weightless) return;
  quadrature.measure.atoms.push_back(atom);
  quadrature.spread.push_back(spread);
}

Vector3 rows_from(const Eigenpair& pair, int first, int dim) {
  Vector3 result{};
  std::copy_n(pair.rows.begin() + first, dim, result.begin());
  return result;
}

/// In a spectrum that fills [0, 1], each direction's nodes are pi / m apart in theta, and a node's Ritz
/// residual r tends to the value for which that equals 2 pi r^2 / (lambda (1 - lambda)). The latter also
/// shrinks as a node closes in on an eigenvalue, and vanishes for a converged node and its ghost copies.
double spread_of(double lambda, const Vector3& residual, int steps) {
  constexpr double converged = 1e-6, rounding = 1e-14;
  const double spread = 2 * std::numbers::pi * dot(residual, residual) / (lambda * (1 - lambda) + rounding);
  return spread < converged ? 0 : std::min(spread, std::numbers::pi / steps);
}

/// mu from the pairs of T, or kappa from those of I - T - beta_0 beta_0^T.
Quadrature gauss_quadrature(MeasureKind kind, const std::vector<Eigenpair>& pairs,
                            const Recurrence& recurrence) {
  const int dim = recurrence.dim;
  Quadrature result{.measure = {.kind = kind, .dim = dim, .atoms = {}}, .spread = {}};
  for (const Eigenpair& pair : pairs) {
    const double lambda = std::clamp(pair.value, 0.0, 1.0);
    const double spread =
        recurrence.ended ? 0 : spread_of(lambda, rows_from(pair, dim, dim), recurrence.steps());
    append(result, {lambda, rows_from(pair, 0, dim)}, spread);
  }
  return result;
}

/// The pairs of I - A from those of A.
std::vector<Eigenpair> reflected(std::vector<Eigenpair> pairs) {
  std::reverse(pairs.begin(), pairs.end());
  for (Eigenpair& pair : pairs) pair.value = 1 - pair.value;
  return pairs;
}

Vector3 scaled(double factor, const Vector3& v) { return {factor * v[0], factor * v[1], factor * v[2]}; }

/// lambda / (1 - lambda), kept finite by `guard`.
double odds(double lambda, double guard) { return lambda / (1 - lambda + guard); }

/// What the mapped atoms leave of the complement's mass, I - sum W.
SymmetricEigen remainder(const Measure& measure, double guard) {
  RealTensor taken;
  for (const Atom& atom : measure.atoms) taken += (1 + odds(atom.lambda, guard)) * outer(atom.amplitude);
  return symmetric_eigen(RealTensor::identity(measure.dim) - taken, measure.dim);
}

/// alpha from mu, or eta from kappa. Near lambda = 1, rounding decides W / (1 - lambda). A guard above the
/// error of lambda makes that too small rather than too large, and the atom at 0, close by, takes up the
/// difference: the mass stays exact and the moments move by about the guard. It is raised until the remainder
/// is not negative.
Quadrature complement(MeasureKind kind, const Quadrature& source) {
  const Measure& measure = source.measure;
  double guard = 1e-15;
  SymmetricEigen at_zero = remainder(measure, guard);
  while (*std::min_element(at_zero.values.begin(), at_zero.values.end()) < -guard) {
    guard *= 2;
    at_zero = remainder(measure, guard);
  }

  Quadrature result{.measure = {.kind = kind, .dim = measure.dim, .atoms = {}}, .spread = {}};
  for (int k = 0; k < measure.dim; ++k)
    if (at_zero.values[k] > 0)
      append(result, {0, scaled(std::sqrt(at_zero.values[k]), at_zero.vectors[k])}, 0);
  for (std::size_t i = measure.atoms.size(); i-- > 0;) {
    const Atom& atom = measure.atoms[i];
    append(result, {1 - atom.lambda, scaled(std::sqrt(odds(atom.lambda, guard)), atom.amplitude)},
           source.spread[i]);
  }
  return result;
}

}  // namespace

std::vector<Quadrature> quadratures(const Recurrence& recurrence, std::span<const MeasureKind> kinds) {
  validate(recurrence);
  if (kinds.empty()) return {};
  const std::vector<Eigenpair> pairs = ritz_pairs(recurrence);
  std::optional<Quadrature> mu, kappa;
  std::vector<Quadrature> results;
  results.reserve(kinds.size());
  for (const MeasureKind kind : kinds) {
    if (kind == MeasureKind::mu || kind == MeasureKind::alpha) {
      if (!mu) mu = gauss_quadrature(MeasureKind::mu, pairs, recurrence);
      results.push_back(kind == MeasureKind::mu ? *mu : complement(kind, *mu));
    } else {
      if (!kappa)
        kappa = gauss_quadrature(MeasureKind::kappa, reflected(with_constant_fields(pairs, recurrence.dim)),
                                 recurrence);
      results.push_back(kind == MeasureKind::kappa ? *kappa : complement(kind, *kappa));
    }
  }
  return results;
}

}  // namespace grainspec
