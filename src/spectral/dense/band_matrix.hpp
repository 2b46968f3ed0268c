#pragma once

#include <span>
#include <vector>

#include "spectral/dense/lapack.hpp"

namespace grainspec {

struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> off_diagonal;  ///< As long as the diagonal: the last is zero.
};

/// A symmetric matrix A that is zero more than `width` places from its diagonal.
class BandMatrix {
 public:
  BandMatrix(int rows, int width) : rows_(rows), width_(width), entries_(Index{2} * width * rows) {}

  /// For row >= column.
  double& operator()(int row, int column) { return entries_[place(row, column)]; }
  [[nodiscard]] std::span<double> entries() { return entries_; }

  /// Replaces x by (1 - z A)^-1 x. @throws Failure if that is singular.
  void solve_shifted(Complex z, std::span<Complex> x) const;

  /// Returns Q^T A Q and replaces `carried` by Q^T carried, for an orthogonal Q. A is lost.
  [[nodiscard]] Tridiagonal reduce(const lapack::View& carried);

 private:
  /// Each column has room for twice the width, which the reduction's bulges need.
  [[nodiscard]] Index place(int row, int column) const { return row + Index{2 * width_ - 1} * column; }
  [[nodiscard]] lapack::View part(int row, int column, int rows, int columns) {
    return {&(*this)(row, column), rows, columns, 2 * width_ - 1};
  }

  int rows_;
  int width_;
  std::vector<double> entries_;
};

}  // namespace grainspec
