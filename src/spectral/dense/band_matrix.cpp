#include "spectral/dense/band_matrix.hpp"

#include <algorithm>

#include "base/aligned_array.hpp"
#include "grainspec/base/error.hpp"

namespace grainspec {
namespace {

using lapack::View;

constexpr int one = 1;

/// Householder's H = I - tau v v^T.
class Reflector {
 public:
  explicit Reflector(int capacity) : v_(capacity), work_(capacity) {}

  /// Becomes the H that leaves only the first entry of `column`, and applies itself there.
  void clear(const View& column) {
    dlarfg_(&column.rows, column.data, column.data + 1, &one, &tau_);
    v_[0] = 1;
    std::copy_n(column.data + 1, column.rows - 1, v_.data() + 1);
    std::fill_n(column.data + 1, column.rows - 1, 0.0);
  }
  void from_left(const View& a) { apply("L", a); }
  void from_right(const View& a) { apply("R", a); }
  /// For the lower triangle of a symmetric matrix.
  void from_both_sides(const View& a) {
    dlarfy_("L", &a.rows, v_.data(), &one, &tau_, a.data, &a.stride, work_.data(), 1);
  }

 private:
  void apply(const char* side, const View& a) {
    dlarf_(side, &a.rows, &a.columns, v_.data(), &one, &tau_, a.data, &a.stride, work_.data(), 1);
  }

  AlignedArray v_, work_;
  double tau_ = 0;
};

}  // namespace

void BandMatrix::solve_shifted(Complex z, std::span<Complex> x) const {
  const int stride = 3 * width_ + 1;  // Pivoting widens the upper half.
  std::vector<Complex> shifted(Index{stride} * rows_);
  const auto at = [&](int row, int column) -> Complex& {
    return shifted[Index{stride} * column + (2 * width_ + row - column)];
  };
  for (int j = 0; j < rows_; ++j)
    for (int i = j; i < std::min(rows_, j + width_ + 1); ++i)
      at(i, j) = at(j, i) = (i == j ? 1.0 : 0.0) - z * entries_[place(i, j)];
  std::vector<int> pivots(rows_);
  int info = 0;
  zgbsv_(&rows_, &width_, &width_, &one, shifted.data(), &stride, pivots.data(), x.data(), &rows_, &info);
  if (info != 0) throw Failure("the material is in resonance with an atom, so it has no field");
}

/// Lang's method. Clearing a column fills in a bulge below the band. Only the bulge's first column is
/// cleared, which makes the next bulge, and so on down; the rest of each falls to the later columns.
Tridiagonal BandMatrix::reduce(const View& carried) {
  Reflector reflector(std::max(width_, carried.columns));
  Tridiagonal result{std::vector<double>(rows_), std::vector<double>(rows_)};
  for (int column = 0; column < rows_; ++column) {
    for (int left = column, top = column + 1; top < rows_; left = top, top += width_) {
      const int rows = std::min(width_, rows_ - top);
      if (left > column) reflector.from_right(part(top, left, rows, width_));
      reflector.clear(part(top, left, rows, 1));
      if (left > column) reflector.from_left(part(top, left + 1, rows, width_ - 1));
      reflector.from_both_sides(part(top, top, rows, rows));
      reflector.from_left(carried.rows_from(top, rows));
    }
    result.diagonal[column] = (*this)(column, column);
    result.off_diagonal[column] = (*this)(column + 1, column);
  }
  return result;
}

}  // namespace grainspec
