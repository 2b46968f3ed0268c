// Schwarz's reduction, one diagonal at a time. A rotation that clears an entry of the outermost diagonal,
// number b, makes a bulge outside the band, and further rotations chase it off the end in hops of b rows.
// Starting each bulge when the one before it is five rows ahead makes all their rotations independent, so
// that they fill vector lanes.
#include <algorithm>

#include "base/simd.hpp"
#include "grainspec/base/tensor.hpp"
#include "spectral/tridiagonal/tridiagonal.hpp"

namespace grainspec {
namespace {

using simd::load;
using simd::Pack;
using simd::store;

constexpr int spacing = 5;
constexpr int diagonals = 5;  ///< The bulges have the last.

/// The columns, stored so that those `spacing` apart are neighbours in memory, and padded with zeros.
struct Band {
  double* data;
  Index length;  ///< Of one field, for one remainder of the column's number.
  int size;
  int rows;

  /// Fields 0 ... diagonals - 1 are a column's entries, and the rest its rows.
  [[nodiscard]] GRAINSPEC_INLINE double* at(unsigned column, int field) const {
    return data + (column % spacing + field * spacing) * length + column / spacing;
  }
};

template <int W>
GRAINSPEC_INLINE inline void turn(double* x, double* y, const Pack<W>& cosine, const Pack<W>& sine) {
  const Pack<W> old_x = load<W>(x), old_y = load<W>(y);
  store(x, cosine * old_x + sine * old_y);
  store(y, cosine * old_y - sine * old_x);
}

/// Rotates rows and columns p and p + 1 so that A(p + 1, p - Left) vanishes, in a band of half width B. Does
/// the same at p + spacing and so on: `count` times, rounded up to whole vectors.
template <int W, int B, int Left>
GRAINSPEC_INLINE inline void rotate(const Band band, int p, int count) {
  constexpr double negligible = 1e-40;
  const Index field = spacing * band.length;
  double* left[Left + 1];
  for (int k = 0; k <= Left; ++k) left[k] = band.at(p - k, 0);
  double *column = left[0], *next = band.at(p + 1, 0);

  for (int i = 0; i < count; i += W) {
    double* pivot = left[Left] + Left * field + i;
    const Pack<W> x = load<W>(pivot), y = load<W>(pivot + field), zero{};
    const auto needed = y * y > negligible * negligible;
    const Pack<W> length = needed ? simd::square_root(x * x + y * y) : zero + 1, inverse = 1.0 / length;
    const Pack<W> cosine = needed ? x * inverse : zero + 1, sine = needed ? y * inverse : zero;
    store(pivot, needed ? length : x);
    store(pivot + field, zero);

    for (int k = 1; k < Left; ++k)
      turn<W>(left[k] + k * field + i, left[k] + (k + 1) * field + i, cosine, sine);
    const Pack<W> upper = load<W>(column + i), lower = load<W>(next + i),
                  between = load<W>(column + field + i);
    const Pack<W> mixed = sine * (lower - upper) + 2 * cosine * between;
    store(column + i, upper + sine * mixed);
    store(next + i, lower - sine * mixed);
    store(column + field + i, cosine * mixed - between);
    for (int k = 1; k <= B; ++k) turn<W>(column + (k + 1) * field + i, next + k * field + i, cosine, sine);
    for (int k = diagonals; k < diagonals + band.rows; ++k)
      turn<W>(column + k * field + i, next + k * field + i, cosine, sine);
  }
}

/// Clears diagonal B.
template <int W, int B>
GRAINSPEC_INLINE inline void narrow(const Band band) {
  constexpr int hops = (spacing + 1) / B;
  static_assert(hops * B == spacing + 1);
  for (int column = 0; column + B < band.size; ++column) {
    const int start = column + B - 1;
    rotate<1, B, B - 1>(band, start, 1);
    for (int p = start + B; p <= start + hops * B && p + 1 < band.size; p += B)
      rotate<W, B, B>(band, p, std::min(column, (band.size - 2 - p) / spacing) + 1);
  }
}

}  // namespace

void make_tridiagonal(std::vector<BandColumn>& columns, int half_bandwidth) {
  const int size = static_cast<int>(columns.size()), rows = 2 * half_bandwidth;
  const Index length = size / spacing + simd::widest + 1;
  std::vector<double> storage(spacing * (diagonals + rows) * length);
  const Band band{storage.data(), length, size, rows};
  for (int i = 0; i < size; ++i) {
    for (int k = 0; k <= half_bandwidth; ++k) *band.at(i, k) = columns[i].entries[k];
    for (int k = 0; k < rows; ++k) *band.at(i, diagonals + k) = columns[i].rows[k];
  }
  simd::run([=]<int W>() GRAINSPEC_INLINE {
    if (half_bandwidth == 3) narrow<W, 3>(band);
    narrow<W, 2>(band);
  });
  for (int i = 0; i < size; ++i) {
    columns[i].entries = {*band.at(i, 0), *band.at(i, 1)};
    for (int k = 0; k < rows; ++k) columns[i].rows[k] = *band.at(i, diagonals + k);
  }
}

}  // namespace grainspec
