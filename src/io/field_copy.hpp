#pragma once

#include <mpi.h>

#include <vector>

#include "grainspec/base/hdf5.hpp"

namespace grainspec {

/// The bytes that must move from field files and older results into the room that a new result has for them.
/// They are counted through from 0, so that any rank can move any stretch, and one number says how far the
/// copy is.
class FieldCopy {
 public:
  /// Makes /fields/INDEX in `result`, unless it is there, and lists its numbers for copy().
  void add(const Path& source, Index realization, hid_t result);
  /// Collective. Gives every rank the list of rank 0.
  void share(MPI_Comm comm);

  [[nodiscard]] Index bytes() const { return extents_.empty() ? 0 : extents_.back().end; }
  /// Moves the bytes begin ... end - 1. HDF5 must have closed `result`.
  void copy(Index begin, Index end, File& result) const;

 private:
  struct Extent {
    Index source = 0;  ///< Which of sources_.
    Index begin = 0;
    Index end = 0;
    Index from = 0;  ///< The address of `begin` in the source, and in the result.
    Index to = 0;
  };

  std::vector<Path> sources_;
  std::vector<Extent> extents_;
};

}  // namespace grainspec
