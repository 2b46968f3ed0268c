#include "spectral/dense/band_reduction.hpp"

#include <algorithm>

#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

using lapack::multiply;
using lapack::View;

/// Wider panels make faster matrix products, but the band's own reduction costs 6 width rows^2.
int band_width(Index rows) { return rows < 600 ? 16 : rows < 6000 ? 32 : 64; }

}  // namespace

BandReduction::BandReduction(int rows, const RowWriter& write_row, const View& carried, MPI_Comm group)
    : group_(group), rank_(rank_of(group)), ranks_(size_of(group)), rows_(rows), width_(band_width(rows)) {
  collectively(group, [&] { fill(write_row); });
  for (int index = 0; index + 1 < panels(); ++index) {
    if (owns(index)) factorise(index);
    const Reflectors reflectors = share_reflectors(index);
    reflect(reflectors, true, carried);
    update_after(index, reflectors);
  }
}

View BandReduction::triangle(int index) {
  return {entries_.data() + starts_[index / ranks_], width_, width_};
}

View BandReduction::panel(int index) {
  const int rows = rows_ - index * width_;
  return {&triangle(index)(0, width_), rows, std::min(width_, rows)};
}

void BandReduction::fill(const RowWriter& write_row) {
  Index size = 0;
  for (int index = rank_; index < panels(); index += ranks_) {
    starts_.push_back(size);
    size += Index{width_} * (width_ + rows_ - index * width_);
  }
  entries_ = AlignedArray(size);
  work_ = AlignedArray(width_ * (width_ + Index{3} * rows_));
  std::vector<double> row(rows_);
  for (int index = rank_; index < panels(); index += ranks_) {
    const View own = panel(index);
    for (int column = 0; column < own.columns; ++column) {
      write_row(index * width_ + column, row);
      std::copy_n(row.end() - own.rows, own.rows, &own(0, column));
    }
    for (int j = 0; j < own.columns; ++j)
      for (int i = 0; i < j; ++i) own(i, j) = own(j, i);
  }
}

/// Leaves R as the panel's part of the band, and V below it.
void BandReduction::factorise(int index) {
  const View below = panel(index).rows_from(width_);
  const int count = std::min(below.rows, width_);
  int info = 0;
  dgeqrt_(&below.rows, &width_, &count, below.data, &below.stride, triangle(index).data, &width_,
          work_.data(), &info);
}

BandReduction::Reflectors BandReduction::share_reflectors(int index) {
  const int rows = rows_ - (index + 1) * width_;
  const int count = std::min(rows, width_);
  const View t{work_.data(), count, count, width_};
  const View v{&t(0, width_), rows, count};
  if (owns(index)) {
    lapack::copy(triangle(index).part(0, 0, count, count), t);
    lapack::copy(panel(index).part(width_, 0, rows, count), v);
    for (int j = 0; j < count; ++j) {
      for (int i = 0; i <= j; ++i) v(i, j) = i == j ? 1 : 0;
      for (int i = j + 1; i < count; ++i) t(i, j) = 0;
    }
  }
  MPI_Bcast(work_.data(), width_ * width_ + rows * count, MPI_DOUBLE, index % ranks_, group_);
  return {v, t};
}

void BandReduction::reflect(const Reflectors& reflectors, bool transposed, const View& x) const {
  const auto& [v, t] = reflectors;
  const View tail = x.rows_from(rows_ - v.rows);
  AlignedArray small(Index{2} * v.columns * x.columns);
  const View overlaps{small.data(), v.columns, x.columns};
  const View amounts{&overlaps(0, x.columns), v.columns, x.columns};
  multiply(1, v.t(), tail, 0, overlaps);
  multiply(1, transposed ? t.t() : t, overlaps, 0, amounts);
  multiply(-1, v, amounts, 1, tail);
}

/// With X = A V T and W = X - V (T^T V^T X) / 2, reflection from both sides makes A - V W^T - W V^T.
void BandReduction::update_after(int index, const Reflectors& reflectors) {
  const View v = reflectors.v, t = reflectors.t;
  const int rows = v.rows, count = v.columns;
  const View v_and_w{v.data, rows, 2 * count};
  const View w_and_v{&v(0, count), rows, 2 * count};
  const View w = w_and_v.part(0, 0, rows, count);
  const View spare = w_and_v.part(0, count, rows, count);
  const auto for_later_panels = [&](const auto& work) {
    for (int later = index + 1; later < panels(); ++later)
      if (owns(later)) work(panel(later), (later - index - 1) * width_);
  };

  const std::span<double> product(spare.data, Index{rows} * count);  // A V
  std::fill(product.begin(), product.end(), 0.0);
  for_later_panels([&](const View& a, int top) {
    multiply(1, a, v.rows_from(top, a.columns), 1, spare.rows_from(top));
    if (a.rows > width_)
      multiply(1, a.rows_from(width_).t(), v.rows_from(top + width_), 1, spare.rows_from(top, width_));
  });
  sum_over(group_, product);

  AlignedArray small(Index{2} * count * count);
  const View overlaps{small.data(), count, count};
  const View amounts{&overlaps(0, count), count, count};
  multiply(1, spare, t, 0, w);
  multiply(1, v.t(), w, 0, overlaps);
  multiply(1, t.t(), overlaps, 0, amounts);
  multiply(-0.5, v, amounts, 1, w);
  lapack::copy(v, spare);
  for_later_panels([&](const View& a, int top) {
    multiply(-1, v_and_w.rows_from(top), w_and_v.rows_from(top, a.columns).t(), 1, a);
  });
}

BandMatrix BandReduction::band() {
  BandMatrix result(rows_, width_);
  for (int index = rank_; index < panels(); index += ranks_) {
    const View own = panel(index);
    const int first = index * width_;
    for (int j = 0; j < own.columns; ++j)
      for (int i = j; i < std::min(own.rows, j + width_ + 1); ++i) result(first + i, first + j) = own(i, j);
  }
  sum_over(group_, result.entries());
  return result;
}

void BandReduction::transform_back(const View& x) {
  for (int index = panels() - 2; index >= 0; --index) reflect(share_reflectors(index), false, x);
}

double BandReduction::memory(Index rows, int group_size) {
  constexpr double whole_panels = 14;  // The work space, the band and its complex factors, and uneven shares.
  const auto n = static_cast<double>(rows);
  return sizeof(double) * n * (n / 2 / group_size + whole_panels * band_width(rows));
}

}  // namespace grainspec
