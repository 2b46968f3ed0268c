#pragma once

#include <functional>
#include <span>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// Reads or replaces a solver's state, piece by piece. Checkpoints hold these bytes, so their order is a file
/// format. The stream is told which of them are cut into planes, so that another group can take them over.
class StateStream {
 public:
  virtual ~StateStream() = default;

  /// The next values, which are the same on every rank.
  template <class T, std::size_t N>
  void common(std::span<T, N> values) {
    common_bytes(std::as_writable_bytes(values));
  }
  template <class T>
  void one(T& value) {
    common(std::span(&value, 1));
  }

  using Piece = std::function<void(std::span<double>)>;
  /// `visit` passes the slab's planes, of `plane_doubles` each, to its argument in order and in any pieces.
  virtual void planes(Index plane_doubles, const std::function<void(const Piece&)>& visit) = 0;
  /// A value for each site of the slab.
  void sites(Index plane_sites, std::span<Complex> values) {
    planes(2 * plane_sites, [values](const Piece& piece) {
      piece({reinterpret_cast<double*>(values.data()), 2 * values.size()});
    });
  }
  using Addition = std::function<void(Index plane, std::span<const double>)>;
  /// This slab's share of the plane above it. Where the slabs change, it is set to zero, and the shares
  /// that were saved for this slab's planes go to `add`.
  virtual void share_above(std::span<double> plane, const Addition& add) = 0;

 private:
  virtual void common_bytes(std::span<std::byte> bytes) = 0;
};

}  // namespace grainspec
