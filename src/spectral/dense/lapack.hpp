#pragma once

#include <algorithm>
#include <cstddef>

#include "grainspec/base/tensor.hpp"

extern "C" {
// The last arguments are the lengths of Fortran's strings.
void dgemm_(const char*, const char*, const int* m, const int* n, const int* k, const double* alpha,
            const double* a, const int* lda, const double* b, const int* ldb, const double* beta, double* c,
            const int* ldc, std::size_t, std::size_t);
void dgeqrt_(const int* m, const int* n, const int* nb, double* a, const int* lda, double* t, const int* ldt,
             double* work, int* info);
void dlarfg_(const int* n, double* alpha, double* x, const int* incx, double* tau);
void dlarf_(const char* side, const int* m, const int* n, const double* v, const int* incv, const double* tau,
            double* c, const int* ldc, double* work, std::size_t);
void dlarfy_(const char* triangle, const int* n, const double* v, const int* incv, const double* tau,
             double* c, const int* ldc, double* work, std::size_t);
void zgbsv_(const int* n, const int* kl, const int* ku, const int* nrhs, grainspec::Complex* ab,
            const int* ldab, int* pivots, grainspec::Complex* b, const int* ldb, int* info);
}

namespace grainspec::lapack {

/// A matrix stored by columns, in memory that belongs to another.
struct View {
  double* data;
  int rows;
  int columns;
  int stride = rows;
  bool transposed = false;  ///< Only multiply() heeds it.

  double& operator()(int row, int column) const { return data[row + Index{stride} * column]; }
  [[nodiscard]] View part(int row, int column, int row_count, int column_count) const {
    return {&(*this)(row, column), row_count, column_count, stride};
  }
  [[nodiscard]] View rows_from(int row, int count) const { return part(row, 0, count, columns); }
  [[nodiscard]] View rows_from(int row) const { return rows_from(row, rows - row); }
  [[nodiscard]] View t() const { return {data, rows, columns, stride, true}; }
};

/// c = factor a b + kept c
inline void multiply(double factor, const View& a, const View& b, double kept, const View& c) {
  const int inner = a.transposed ? a.rows : a.columns;
  dgemm_(a.transposed ? "T" : "N", b.transposed ? "T" : "N", &c.rows, &c.columns, &inner, &factor, a.data,
         &a.stride, b.data, &b.stride, &kept, c.data, &c.stride, 1, 1);
}

inline void copy(const View& from, const View& to) {
  for (int column = 0; column < from.columns; ++column)
    std::copy_n(&from(0, column), from.rows, &to(0, column));
}

}  // namespace grainspec::lapack
