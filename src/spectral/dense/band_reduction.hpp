#pragma once

#include <mpi.h>

#include <functional>
#include <span>
#include <vector>

#include "base/aligned_array.hpp"
#include "spectral/dense/band_matrix.hpp"

namespace grainspec {

/// Writes the whole of row `index` of a symmetric matrix. It must not communicate.
using RowWriter = std::function<void(Index index, std::span<double> row)>;

/// A dense symmetric matrix A, which a group reduces in place to the band matrix Q^T A Q.
///
/// The lower triangle is cut into panels as wide as the band, which are dealt out to the ranks in turn. Each
/// panel's QR factorisation clears it below the band, and nearly all the work is in matrix products.
/// Every call is collective, and small matrices are whole on every rank.
class BandReduction {
 public:
  /// Forms A and reduces it. Replaces `carried` by Q^T carried.
  BandReduction(int rows, const RowWriter& write_row, const lapack::View& carried, MPI_Comm group);

  /// Q^T A Q
  [[nodiscard]] BandMatrix band();
  /// Replaces x by Q x.
  void transform_back(const lapack::View& x);

  /// Bytes on each rank.
  [[nodiscard]] static double memory(Index rows, int group_size);

 private:
  /// I - V T V^T, which acts on the rows below a panel's diagonal square.
  struct Reflectors {
    lapack::View v, t;
  };

  [[nodiscard]] int panels() const { return (rows_ + width_ - 1) / width_; }
  [[nodiscard]] bool owns(int index) const { return index % ranks_ == rank_; }
  /// From its diagonal square down.
  [[nodiscard]] lapack::View panel(int index);
  [[nodiscard]] lapack::View triangle(int index);

  void fill(const RowWriter& write_row);
  void factorise(int index);
  [[nodiscard]] Reflectors share_reflectors(int index);
  void reflect(const Reflectors& reflectors, bool transposed, const lapack::View& x) const;
  void update_after(int index, const Reflectors& reflectors);

  MPI_Comm group_;
  int rank_, ranks_;
  int rows_;
  int width_;
  std::vector<Index> starts_;  ///< Of this rank's panels in `entries_`, each with its T in front.
  AlignedArray entries_{0};
  AlignedArray work_{0};  ///< A panel's T, and then V, W and V side by side.
};

}  // namespace grainspec
