#pragma once

#include "grainspec/transport/solver.hpp"
#include "spectral/state_stream.hpp"

namespace grainspec {

/// A state on its way to, or back from, one rank's own run of bytes.
class OwnStream final : public StateStream {
 public:
  explicit OwnStream(Solver::Reader transfer) : transfer_(std::move(transfer)) {}

  void share_above(std::span<double> plane, const Addition& /*add*/) override { common(plane); }

 private:
  void common_bytes(std::span<std::byte> bytes) override { transfer_(bytes); }
  void planes_of_bytes(Index /*plane_bytes*/,
                       const std::function<void(const Piece<std::byte>&)>& visit) override {
    visit(std::cref(transfer_));
  }

  Solver::Reader transfer_;
};

/// Reads a slab's state from the shares that a group of another size saved.
class RegroupedStream final : public StateStream {
 public:
  RegroupedStream(const Lattice& lattice, Slab own, int shares, Solver::ShareReader read);

  void share_above(std::span<double> plane, const Addition& add) override;

 private:
  void common_bytes(std::span<std::byte> bytes) override;
  void planes_of_bytes(Index plane_bytes, const std::function<void(const Piece<std::byte>&)>& visit) override;

  struct Share {
    Slab slab;
    Index offset = 0;  ///< Of the next part of the state, in bytes.
  };
  Slab own_;
  Solver::ShareReader read_;
  std::vector<Share> shares_;
  int first_ = 0;  ///< The share that holds this slab's first plane.
  Index lattice_planes_;
};

}  // namespace grainspec
