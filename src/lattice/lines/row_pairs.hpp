#pragma once

#include "lattice/lines/line_transform.hpp"

/// Real rows a and b as the complex row a + i b, before and after its Fourier transform Z.
/// Rows 2p and 2p + 1 make pair p. With an odd count of rows, the last b is zero or is not written.
namespace grainspec {

/// Rows have `length` entries, and room up to a multiple of the widest vector.
template <class Real>
void zip_rows(Rows<const Real> real, Rows<Real> pairs, Index rows, Index length);
template <class Real>
void unzip_rows(Rows<const Real> pairs, Rows<Real> real, Index rows, Index length);

/// A(k) = Z(k) + conj Z(n - k) and B(k) = -i (Z(k) - conj Z(n - k)) for k = 0 ... n / 2: twice the
/// transforms of a and b.
template <class Real>
void untangle_rows(Rows<const Real> pairs, Rows<Real> modes, Index rows, Index length);
/// The transpose of untangle_rows().
template <class Real>
void tangle_rows(Rows<const Real> modes, Rows<Real> pairs, Index rows, Index length);

}  // namespace grainspec
