#include "grainspec/base/error.hpp"
#include "spectral/tridiagonal/secular.hpp"
#include "spectral/tridiagonal/secular_equation.hpp"

namespace grainspec {
namespace {

using namespace secular;

template <int W>
GRAINSPEC_INLINE inline Pack<W> gather(const double* from, const int* indices) {
  Pack<W> pack{};
  for (int lane = 0; lane < W; ++lane) pack[lane] = from[indices[lane]];
  return pack;
}

/// Sums of w / (d - x)^k over the poles other than the two beside the root.
template <int W>
struct Sums {
  Pack<W> first{}, second{}, third{};
  Pack<W> absolute{};  ///< Of the magnitudes of the terms of `first`: the scale of its rounding error.

  GRAINSPEC_INLINE void add(const Pack<W>& term, const Pack<W>& reciprocal, const Pack<W>& other_term,
                            const Pack<W>& other_reciprocal) {
    const Pack<W> slope = term * reciprocal, other_slope = other_term * other_reciprocal;
    first += term + other_term;
    second += slope + other_slope;
    third += slope * reciprocal + other_slope * other_reciprocal;
  }
};

template <int W>
struct Reciprocals {
  Pack<W> even, odd;
};

/// 1 / (d - x) for poles[0] and poles[1], by one division.
template <int W>
GRAINSPEC_INLINE inline Reciprocals<W> reciprocals(const double* poles, const Pack<W>& origin,
                                                   const Pack<W>& offset) {
  const Pack<W> even = (poles[0] - origin) - offset, odd = (poles[1] - origin) - offset;
  const Pack<W> shared = 1.0 / (even * odd);
  return {shared * odd, shared * even};
}

template <int W>
GRAINSPEC_INLINE inline Sums<W> sum_poles(const Equation& equation, const Neighbourhood& around,
                                          const int* roots, const Pack<W>& origin, const Pack<W>& offset) {
  const double *pole = equation.pole, *weight = equation.weight;
  const Pack<W> lower = gather<W>(pole, roots), upper = gather<W>(pole + 1, roots);
  Sums<W> sums;
  int j = around.near_begin;
  for (; j + 1 < roots[0]; j += 2) {
    const auto [even, odd] = reciprocals<W>(pole + j, origin, offset);
    sums.add(weight[j] * even, even, weight[j + 1] * odd, odd);
  }
  sums.absolute = -sums.first;
  for (const int end = std::min(roots[W - 1] + 2, equation.size); j < end; j += 2) {
    const auto [even, odd] = reciprocals<W>(pole + j, origin, offset);
    const Pack<W> even_term = ((pole[j] < lower) | (pole[j] > upper)) ? weight[j] * even : Pack<W>{};
    const Pack<W> odd_term =
        ((pole[j + 1] < lower) | (pole[j + 1] > upper)) ? weight[j + 1] * odd : Pack<W>{};
    sums.add(even_term, even, odd_term, odd);
    sums.absolute += magnitude(even_term) + magnitude(odd_term);
  }
  sums.absolute -= sums.first;
  for (; j < around.near_end; j += 2) {
    const auto [even, odd] = reciprocals<W>(pole + j, origin, offset);
    sums.add(weight[j] * even, even, weight[j + 1] * odd, odd);
  }
  sums.absolute += sums.first + around.absolute;

  const Pack<W> u = ((origin - around.centre) + offset) * around.inverse_radius;
  Pack<W> value{}, slope{}, curvature{};
  for (int n = around.terms - 1; n >= 0; --n) {
    curvature = curvature * u + slope;
    slope = slope * u + value;
    value = value * u + around.series[n];
  }
  sums.first += value;
  sums.second += slope * around.inverse_radius;
  sums.third += curvature * (around.inverse_radius * around.inverse_radius);
  return sums;
}

/// One step of Gragg's iteration for W roots. It solves c + s / (a - step) + S / (b - step) = 0, a model with
/// the poles beside the root that matches f, f' and f'', and converges monotonically and cubically. Appends
/// the roots that need another step to `open`, and returns its new end.
template <int W>
GRAINSPEC_INLINE inline int* improve(const Equation& equation, const Neighbourhood& around, const int* roots,
                                     int count, int pass, int* open) {
  using P = Pack<W>;
  P origin = gather<W>(equation.origin, roots), offset = gather<W>(equation.offset, roots);
  const Sums<W> sums = sum_poles<W>(equation, around, roots, origin, offset);

  const P gap = gather<W>(equation.gap, roots);
  const P a = offset > 0 ? -offset : -gap - offset, b = offset > 0 ? gap - offset : -offset;
  const P lower = gather<W>(equation.weight, roots), upper = gather<W>(equation.weight + 1, roots);
  const P rest = 1 + sums.first, ab = a * b;
  const P quadratic = rest - (a + b) * sums.second + ab * sums.third;
  const P linear = (a + b) * rest - ab * sums.second + lower + upper;
  const P constant = ab * rest + lower * b + upper * a;  // a b f
  const P root = simd::square_root(magnitude(linear * linear - 4 * quadratic * constant));
  const P step = (linear > 0 ? 2 * constant : linear - root) / (linear > 0 ? linear + root : 2 * quadratic);

  if (pass == 0) {
    const auto nearer_upper = (constant > 0) & (upper > 0);
    origin = nearer_upper ? gather<W>(equation.pole + 1, roots) : origin;
    offset = nearer_upper ? -offset : offset;
  }

  // The model's error at the new point is below 2 sums.second step^3 / offset^2.
  const P rounding = epsilon * (-ab * (1 + sums.absolute) + lower * b - upper * a);  // Of a b f.
  const P change = step / offset;
  const auto last_step =
      (magnitude(change) < 1e-2) & (magnitude(ab * sums.second * step) * change * change <= rounding);
  const auto found = last_step | (magnitude(constant) <= (1.0 + pass) * rounding);
  // A step that rounding takes onto or past a pole stops short of it.
  P next = change > epsilon - 1 ? offset + step : epsilon * offset;
  next = magnitude(next) < 0.75 * gap ? next : (offset > 0 ? 0.75 * gap : -0.75 * gap);
  next = (found & ~last_step) ? offset : next;

  for (int lane = 0; lane < count; ++lane) {
    const int i = roots[lane];
    equation.origin[i] = origin[lane];
    equation.offset[i] = next[lane];
    *open = i;
    open += found[lane] == 0;
  }
  return open;
}

/// Roots begin ... end - 1. False if one of them did not converge.
template <int W>
GRAINSPEC_INLINE inline bool find_run(const Equation& equation, int begin, int end) {
  constexpr int most_passes = 100;
  Neighbourhood around;
  survey<W>(equation, begin, end, around);
  int count = end - begin;
  for (int k = 0; k < count; ++k) equation.open[k] = begin + k;
  for (int pass = 0; count > 0 && pass < most_passes; ++pass) {
    std::fill_n(equation.open + count, W, equation.open[count - 1]);
    int* open = equation.open;
    for (int k = 0; k < count; k += W)
      open = improve<W>(equation, around, equation.open + k, std::min(W, count - k), pass, open);
    count = static_cast<int>(open - equation.open);
  }
  return count == 0;
}

template <int W>
GRAINSPEC_INLINE inline bool find_roots(const Equation& equation) {
  constexpr int usual_run = 16, too_few_for_series = 64;
  bool found = true;
  // The last root's interval is wide, so that no pole is far from it: its run is kept short.
  for (int end = equation.size, run = end <= too_few_for_series ? end : W; end > 0;
       end -= run, run = usual_run)
    found &= find_run<W>(equation, std::max(end - run, 0), end);
  return found;
}

/// Gu and Eisenstat's weights, prod_i (root_i - d_j) / prod_(i != j) (d_i - d_j). With them the eigenvectors
/// are orthogonal however close the roots are. Eight factors share a division, and cannot underflow after
/// deflation.
template <int W>
GRAINSPEC_INLINE inline void fit_weights(const Equation& equation) {
  constexpr int run = simd::widest;
  // Measured from the end of its interval that faces d_j, a root's distance to d_j is a sum without
  // cancellation.
  double *from_lower = equation.terms, *from_upper = equation.ratios;
  for (int i = 0; i < equation.size; i += W) {
    const Pack<W> offset = load<W>(equation.offset + i), gap = load<W>(equation.gap + i);
    store(from_lower + i, offset > 0 ? offset : offset + gap);
    store(from_upper + i, offset > 0 ? offset - gap : offset);
  }
  for (int j = 0; j < equation.size; j += W) {
    const Pack<W> pole = load<W>(equation.pole + j), one = Pack<W>{} + 1;
    Pack<W> product = one;
    for (int start = 0; start < equation.size; start += run) {
      const double* poles = equation.pole + start;
      Pack<W> above = one, below = one;
      if (start + run <= j) {
        for (int i = 0; i < run; ++i) {
          above *= (poles[i + 1] - pole) + from_upper[start + i];
          below *= poles[i] - pole;
        }
      } else if (start > j && start + run <= equation.size) {
        for (int i = 0; i < run; ++i) {
          above *= (poles[i] - pole) + from_lower[start + i];
          below *= poles[i] - pole;
        }
      } else {
        for (int i = start; i < std::min(start + run, equation.size); ++i) {
          above *= (equation.origin[i] - pole) + equation.offset[i];
          below *= equation.pole[i] == pole ? one : equation.pole[i] - pole;
        }
      }
      product *= above / below;
    }
    store(equation.fitted + j, product);
  }
}

/// Eigenvector i has the entries z_j / (d_j - root_i), normalised.
template <int W, int Rows>
GRAINSPEC_INLINE inline void carry_rows(const Equation& equation, double* old_rows, Eigenpair* pairs) {
  double* z = equation.terms;
  for (int j = 0; j < equation.size; ++j) {
    z[j] = std::copysign(std::sqrt(equation.fitted[j]), pairs[j].rows[Rows]);
    for (int row = 0; row < Rows; ++row) old_rows[Rows * j + row] = pairs[j].rows[row];
  }
  for (int i = 0; i < equation.size; i += W) {
    Pack<W> rows[Rows] = {}, norm{};
    const Pack<W> origin = load<W>(equation.origin + i), offset = load<W>(equation.offset + i);
    for (int j = 0; j < equation.size; ++j) {
      const Pack<W> entry = z[j] / ((equation.pole[j] - origin) - offset);
      norm += entry * entry;
      for (int row = 0; row < Rows; ++row) rows[row] += old_rows[Rows * j + row] * entry;
    }
    const Pack<W> factor = 1.0 / simd::square_root(norm);
    double results[Rows][W];
    for (int row = 0; row < Rows; ++row) store(results[row], factor * rows[row]);
    for (int lane = 0; lane < std::min(W, equation.size - i); ++lane) {
      pairs[i + lane].value = equation.origin[i + lane] + equation.offset[i + lane];
      for (int row = 0; row < Rows; ++row) pairs[i + lane].rows[row] = results[row][lane];
    }
  }
}

/// Sets up the poles, and starts every root in the middle of its interval.
void start(const Equation& equation, std::span<const Eigenpair> pairs, int z_row) {
  const int size = equation.size;
  double total = 0;
  for (int j = 0; j < size; ++j) {
    equation.pole[j] = equation.origin[j] = pairs[j].value;
    total += equation.weight[j] = pairs[j].rows[z_row] * pairs[j].rows[z_row];
    equation.gap[j] =
        j + 1 < size ? pairs[j + 1].value - pairs[j].value : 2 * total;  // The last root is within |z|^2.
    equation.offset[j] = equation.gap[j] / 2;
  }
  const double far_away = pairs.back().value + 2 * total + 1;
  for (int j = size; j < size + simd::widest; ++j) {
    equation.pole[j] = equation.origin[j] = far_away;
    equation.weight[j] = equation.offset[j] = 0;
  }
}

}  // namespace

SecularSolver::SecularSolver(int capacity)
    : reals_(static_cast<std::size_t>(capacity + simd::widest) * (Equation::arrays + Eigenpair::most_rows)),
      open_roots_(capacity + simd::widest) {}

void SecularSolver::solve(std::span<Eigenpair> pairs, int carried) {
  if (pairs.empty()) return;
  const auto array = [&](int k) { return reals_.data() + k * (pairs.size() + simd::widest); };
  const Equation equation{static_cast<int>(pairs.size()),
                          array(0),
                          array(1),
                          array(2),
                          array(3),
                          array(4),
                          array(5),
                          array(6),
                          array(7),
                          open_roots_.data()};
  start(equation, pairs, carried);

  bool found = false;
  simd::run([=, &found, old_rows = array(Equation::arrays)]<int W>() GRAINSPEC_INLINE {
    found = find_roots<W>(equation);
    fit_weights<W>(equation);
    if (carried == 4) carry_rows<W, 4>(equation, old_rows, pairs.data());
    if (carried == 6) carry_rows<W, 6>(equation, old_rows, pairs.data());
    if (carried == 8) carry_rows<W, 8>(equation, old_rows, pairs.data());
  });
  if (!found) throw Failure("the eigenvalues of the Lanczos matrix did not converge");
}

}  // namespace grainspec
