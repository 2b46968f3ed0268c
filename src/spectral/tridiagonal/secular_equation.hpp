#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/simd.hpp"

/// The secular equation as the kernels hold it, and the series that stands in for its far poles.
namespace grainspec::secular {

using simd::load;
using simd::Pack;
using simd::store;

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// Root i lies between poles i and i + 1. It is held as an offset from the nearer one, its origin, so that
/// its distance to every pole is known to full relative accuracy. The arrays are padded with weightless
/// poles.
struct Equation {
  static constexpr int arrays = 8;
  int size;
  double* pole;
  double* weight;  ///< z^2
  double* gap;     ///< From pole i to the next.
  double* origin;
  double* offset;
  double* fitted;  ///< The weights for which the computed roots are exact.
  double* terms;   ///< Work space.
  double* ratios;  ///< Work space.
  int* open;       ///< The roots that have not converged, ascending.
};

template <class P>
GRAINSPEC_INLINE inline P magnitude(const P& x) {
  return x < 0 ? -x : x;
}

/// A run of roots, within `radius` of `centre`. The poles outside near_begin ... near_end - 1 are at least
/// `separation` radii away, so that their part of f is a power series in (x - centre) / radius.
struct Neighbourhood {
  static constexpr double separation = 4;
  static constexpr int most_terms = 26;  ///< separation^-most_terms = epsilon
  int near_begin = 0, near_end = 0;
  double centre = 0, inverse_radius = 0;
  double absolute = 0;  ///< The sum of the far terms' magnitudes at the centre.
  int terms = 0;
  double series[most_terms];
};

/// Sums the series of w / (d - x) = t / (1 - q u), where t = w / (d - centre) and q = radius / (d - centre).
template <int W>
GRAINSPEC_INLINE inline void expand(const Equation& equation, double radius, Neighbourhood& around) {
  constexpr int packs = 4, chunk = packs * W;
  // First the poles above and then those below, so that the largest q of any chunk is at one of its ends.
  const int end = (equation.size + W - 1) / W * W;
  int count = 0;
  Pack<W> absolute{};
  for (int j = around.near_end; j < end + around.near_begin; j += W, count += W) {
    const int pole = j < end ? j : j - end;
    const Pack<W> reciprocal = 1.0 / (load<W>(equation.pole + pole) - around.centre);
    const Pack<W> term = load<W>(equation.weight + pole) * reciprocal;
    store(equation.terms + count, term);
    store(equation.ratios + count, radius * reciprocal);
    absolute += magnitude(term);
  }
  around.absolute = simd::sum(absolute);

  Pack<W> series[Neighbourhood::most_terms];
  for (int start = 0; start < count; start += chunk) {
    Pack<W> terms[packs], ratios[packs];
    for (int k = 0; k < packs; ++k) {
      const bool inside = start + k * W < count;
      terms[k] = inside ? load<W>(equation.terms + start + k * W) : Pack<W>{};
      ratios[k] = inside ? load<W>(equation.ratios + start + k * W) : Pack<W>{};
    }
    const double largest = std::max(std::abs(equation.ratios[start]),
                                    std::abs(equation.ratios[std::min(start + chunk, count) - 1]));
    int n = 0;
    for (double power = 1; power > epsilon && n < Neighbourhood::most_terms; power *= largest, ++n) {
      const Pack<W> sum = (terms[0] + terms[1]) + (terms[2] + terms[3]);
      series[n] = n < around.terms ? series[n] + sum : sum;
      for (int k = 0; k < packs; ++k) terms[k] *= ratios[k];
    }
    around.terms = std::max(around.terms, n);
  }
  for (int n = 0; n < around.terms; ++n) around.series[n] = simd::sum(series[n]);
}

/// Divides the poles into near and far for roots begin ... end - 1, in whole vectors.
template <int W>
GRAINSPEC_INLINE inline void survey(const Equation& equation, int begin, int end, Neighbourhood& around) {
  const double* pole = equation.pole;
  const double radius = (pole[end - 1] - pole[begin] + equation.gap[end - 1]) / 2 + epsilon;
  const double reach = Neighbourhood::separation * radius;
  around.centre = pole[begin] + radius;
  around.inverse_radius = 1 / radius;
  around.near_begin = begin / W * W;
  while (around.near_begin > 0 && around.centre - pole[around.near_begin - 1] < reach) around.near_begin -= W;
  around.near_end = (std::min(end + 1, equation.size) + W - 1) / W * W;
  while (around.near_end < equation.size && pole[around.near_end] - around.centre < reach)
    around.near_end += W;
  expand<W>(equation, radius, around);
}

}  // namespace grainspec::secular
