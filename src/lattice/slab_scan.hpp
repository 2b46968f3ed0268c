#pragma once

#include <mpi.h>

#include <vector>

#include "base/aligned_array.hpp"

namespace grainspec {

/// Joins the slabs' recursions. Each slab recurs up from zero and leaves two ends for each mode: the value
/// that it hands to the plane above it, and the sum of r^z p_z. It gets back the true starting values of
/// its upward and of its downward recursion. Each rank scans a share of the modes through all the slabs, so
/// that it sends four planes at most, whatever the number of ranks.
///
/// A mode is pinned where the potential is zero at z = 0: under Dirichlet conditions, and as a gauge for
/// a singular periodic mode. Its p is then orthogonal to r^z, and its downward recursion starts from zero.
class SlabScan {
 public:
  /// @param ratio r for each mode, in whole groups of `group`.
  SlabScan(const AlignedArray& ratio, Index group, int width, Index planes, bool pinned, MPI_Comm comm);

  [[nodiscard]] AlignedArray& ends() { return ends_; }
  /// Collective.
  void exchange();

  /// Periodic, and r^planes = 1.
  [[nodiscard]] static bool is_singular(double ratio, Index planes) {
    return ratio == 1 || (ratio == -1 && planes % 2 == 0);
  }

 private:
  MPI_Comm comm_;
  int slabs_;
  int thick_slabs_;
  int width_;
  Index group_;
  Index groups_;  ///< Of modes, that this rank scans.
  AlignedArray ends_, gathered_;
  AlignedArray ratio_, thin_power_, thin_norm_, wrap_, pin_;
};

}  // namespace grainspec
