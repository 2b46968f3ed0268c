#pragma once

#include "base/simd.hpp"
#include "grainspec/base/tensor.hpp"

/// A panel is one to three columns side by side. It is stored as groups: a run of column 0, the same run of
/// column 1, and so on. Small matrices act from the right, and fill the upper left corner of a RealTensor.
namespace grainspec {

/// An update in place: panel = input * fresh + panel * old.
struct Update {
  RealTensor fresh = RealTensor::identity();
  RealTensor old;
};

/// panel = panel * matrix. Returns the new panel^T panel. `run` is a multiple of the widest vector.
template <class Real>
RealTensor mix_columns(Real* panel, Index groups, Index run, int width, const RealTensor& matrix);

/// As simd::run, for a kernel that takes the panel's width as a second template argument.
template <class Real = double, class Kernel>
auto run_on_columns(int width, const Kernel& kernel) {
  if (width == 1) return simd::run<Real, 1>(kernel);
  if (width == 2) return simd::run<Real, 2>(kernel);
  return simd::run<Real, 3>(kernel);
}

/// W rows of a panel of D columns, in registers.
template <int W, int D, class Real = double>
struct PanelRows {
  simd::Pack<W, Real> column[D];

  template <class Stored>
  [[nodiscard]] GRAINSPEC_INLINE static PanelRows load(const Stored* from, Index run) {
    PanelRows rows;
    GRAINSPEC_UNROLL
    for (int c = 0; c < D; ++c) rows.column[c] = simd::load_as<W, Real>(from + c * run);
    return rows;
  }
  /// The same, for rows that are not in the nearest cache.
  template <class Stored>
  [[nodiscard]] GRAINSPEC_INLINE static PanelRows stream(const Stored* from, Index run) {
    GRAINSPEC_UNROLL
    for (int c = 0; c < D; ++c) simd::prefetch(from + c * run);
    return load(from, run);
  }
  template <class Stored>
  GRAINSPEC_INLINE void store(Stored* to, Index run) const {
    GRAINSPEC_UNROLL
    for (int c = 0; c < D; ++c) simd::store_as(to + c * run, column[c]);
  }
  /// Scales each row by its lane of `factor`.
  [[nodiscard]] GRAINSPEC_INLINE PanelRows operator*(const simd::Pack<W, Real>& factor) const {
    PanelRows rows;
    GRAINSPEC_UNROLL
    for (int c = 0; c < D; ++c) rows.column[c] = factor * column[c];
    return rows;
  }
  [[nodiscard]] GRAINSPEC_INLINE PanelRows operator+(const PanelRows& other) const {
    PanelRows rows;
    GRAINSPEC_UNROLL
    for (int c = 0; c < D; ++c) rows.column[c] = column[c] + other.column[c];
    return rows;
  }
  [[nodiscard]] GRAINSPEC_INLINE PanelRows operator*(const RealTensor& matrix) const {
    PanelRows rows;
    GRAINSPEC_UNROLL
    for (int c = 0; c < D; ++c) {
      rows.column[c] = column[0] * static_cast<Real>(matrix(0, c));
      GRAINSPEC_UNROLL
      for (int k = 1; k < D; ++k) rows.column[c] += column[k] * static_cast<Real>(matrix(k, c));
    }
    return rows;
  }
  /// Applies the update to the rows at `panel`, with these as its input, and returns the new rows.
  template <class Stored>
  GRAINSPEC_INLINE PanelRows enter(Stored* panel, Index run, const Update& update) const {
    const PanelRows old = stream(panel, run);
    PanelRows rows = *this * update.fresh;
    GRAINSPEC_UNROLL
    for (int c = 0; c < D; ++c) {
      GRAINSPEC_UNROLL
      for (int k = 0; k < D; ++k) rows.column[c] += old.column[k] * static_cast<Real>(update.old(k, c));
    }
    rows.store(panel, run);
    return rows;
  }
};

/// A running panel^T panel. Floats go on into doubles every few rows: within a grain the terms are equal, and
/// their rounding does not average out.
template <int W, int D, class Real = double>
struct GramSum {
  static constexpr bool single = sizeof(Real) < sizeof(double);
  simd::Pack<W, Real> lower[D][D] = {};
  simd::Pack<W> earlier[D][D] = {};
  unsigned terms = 0;

  GRAINSPEC_INLINE void add(const PanelRows<W, D, Real>& rows) {
    const bool moves_on = single && ++terms % 32 == 0;
    GRAINSPEC_UNROLL
    for (int i = 0; i < D; ++i) {
      GRAINSPEC_UNROLL
      for (int j = 0; j <= i; ++j) lower[i][j] += rows.column[i] * rows.column[j];
    }
    if (__builtin_expect(!moves_on, 1)) return;
    GRAINSPEC_UNROLL
    for (int i = 0; i < D; ++i) {
      GRAINSPEC_UNROLL
      for (int j = 0; j <= i; ++j) {
        earlier[i][j] += __builtin_convertvector(lower[i][j], simd::Pack<W>);
        lower[i][j] = simd::Pack<W, Real>{};
      }
    }
  }
  [[nodiscard]] GRAINSPEC_INLINE RealTensor total() const {
    RealTensor gram;
    GRAINSPEC_UNROLL
    for (int i = 0; i < D; ++i) {
      GRAINSPEC_UNROLL
      for (int j = 0; j <= i; ++j)
        gram(i, j) = gram(j, i) =
            single ? simd::sum(earlier[i][j] + __builtin_convertvector(lower[i][j], simd::Pack<W>))
                   : simd::sum(lower[i][j]);
    }
    return gram;
  }
};

}  // namespace grainspec
