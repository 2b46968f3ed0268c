#pragma once

#include <functional>
#include <span>
#include <vector>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// The fields of one slab for a unit mean field. Sites are in lattice order, a site's components adjacent.
struct Fields {
  int direction = 0;               ///< k, where <E> = e_k.
  std::vector<Complex> electric;   ///< E: dim components.
  std::vector<Complex> current;    ///< J = sigma E: dim components.
  std::vector<Complex> potential;  ///< phi, with E - e_k = grad phi.
  /// psi, with J - <J> = C^T psi: one component in 2D, three in 3D. Empty unless the scheme has_curl().
  std::vector<Complex> stream;
  /// A root mean square. For a polycrystal by `exact` or `lanczos`, of n_k - (1 - z Gamma1) u, where u = n .
  /// E. Otherwise of Gamma J over the largest conductivity.
  double residual = 0;
};

enum class FieldKind { electric, current, potential, stream };

[[nodiscard]] inline int components_of(FieldKind kind, int dim) {
  if (kind == FieldKind::stream) return dim == 3 ? 3 : 1;
  return kind == FieldKind::potential ? 1 : dim;
}

/// The real or the imaginary parts of one field on whole planes.
struct FieldPiece {
  FieldKind kind;
  bool imaginary;
  Index first_plane;  ///< Counted from the lattice's first.
  std::span<const double> values;
};

/// Receives a slab's fields piece by piece, so that they are never held whole. It must not communicate, and
/// on a group of several ranks it must not throw.
using FieldSink = std::function<void(const FieldPiece&)>;

}  // namespace grainspec
