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

  template <class Number>
  using Piece = std::function<void(std::span<Number>)>;
  /// `visit` passes the slab's planes, of `plane_numbers` each, to its argument in order and in any pieces.
  template <class Number>
  void planes(Index plane_numbers, const std::function<void(const Piece<Number>&)>& visit) {
    planes_of_bytes(plane_numbers * Index{sizeof(Number)}, [&visit](const Piece<std::byte>& piece) {
      visit([&piece](std::span<Number> numbers) { piece(std::as_writable_bytes(numbers)); });
    });
  }
  /// A value for each site of the slab.
  void sites(Index plane_sites, std::span<Complex> values) {
    planes<Complex>(plane_sites, [values](const Piece<Complex>& piece) { piece(values); });
  }
  using Addition = std::function<void(Index plane, std::span<const double>)>;
  /// This slab's share of the plane above it. Where the slabs change, it is set to zero, and the shares
  /// that were saved for this slab's planes go to `add`.
  virtual void share_above(std::span<double> plane, const Addition& add) = 0;

 private:
  virtual void common_bytes(std::span<std::byte> bytes) = 0;
  virtual void planes_of_bytes(Index plane_bytes,
                               const std::function<void(const Piece<std::byte>&)>& visit) = 0;
};

}  // namespace grainspec
