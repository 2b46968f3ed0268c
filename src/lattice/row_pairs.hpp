#pragma once

#include "grainspec/base/tensor.hpp"

/// Real rows a and b as the complex row a + i b, before and after its Fourier transform Z.
/// Rows 2p and 2p + 1 make pair p. With an odd count of rows, the last b is zero or is not written.
namespace grainspec {

template <class Double>
struct Rows {
  Double* first;
  Index run;  ///< Doubles from one row to the next.

  Double* operator[](Index row) const { return first + row * run; }
};

/// Rows have `length` entries, and room up to a multiple of simd::widest.
void zip_rows(Rows<const double> real, Rows<double> pairs, Index rows, Index length);
void unzip_rows(Rows<const double> pairs, Rows<double> real, Index rows, Index length);

/// A(k) = Z(k) + conj Z(n - k) and B(k) = -i (Z(k) - conj Z(n - k)) for k = 0 ... n / 2: twice the
/// transforms of a and b.
void untangle_rows(Rows<const double> pairs, Rows<double> modes, Index rows, Index length);
/// The transpose of untangle_rows().
void tangle_rows(Rows<const double> modes, Rows<double> pairs, Index rows, Index length);

/// Completes points 1 ... length - 1 of each complex row to an odd sequence of period 2 length.
void extend_oddly(Rows<double> pairs, Index count, Index length);
/// Multiplies complex numbers by i, which turns the transform of an odd sequence into twice its sine sums.
void times_i(Rows<const double> from, Rows<double> to, Index rows, Index doubles);

}  // namespace grainspec
