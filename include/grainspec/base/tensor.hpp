#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstdint>

namespace grainspec {

using Complex = std::complex<double>;
using Index = std::int64_t;

/// Components x, y, z. In 2D, z is zero.
using Vector3 = std::array<double, 3>;

[[nodiscard]] inline double dot(const Vector3& a, const Vector3& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/// A 3x3 matrix by rows. A 2D tensor fills the upper left corner and leaves the rest zero.
template <class T>
struct Matrix3 {
  std::array<T, 9> entries{};

  T& operator()(int row, int column) { return entries[3 * row + column]; }
  const T& operator()(int row, int column) const { return entries[3 * row + column]; }

  [[nodiscard]] static Matrix3 identity(int dim = 3) {
    Matrix3 result;
    for (int k = 0; k < dim; ++k) result(k, k) = 1;
    return result;
  }
  friend Matrix3 operator+(Matrix3 a, const Matrix3& b) { return a += b; }
  friend Matrix3 operator-(Matrix3 a, const Matrix3& b) { return a += T(-1) * b; }
  Matrix3& operator+=(const Matrix3& other) {
    for (int i = 0; i < 9; ++i) entries[i] += other.entries[i];
    return *this;
  }
  friend Matrix3 operator*(T factor, Matrix3 a) {
    for (T& entry : a.entries) entry *= factor;
    return a;
  }
  friend Matrix3 operator*(const Matrix3& a, const Matrix3& b) {
    Matrix3 product;
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j) product(i, j) = a(i, 0) * b(0, j) + a(i, 1) * b(1, j) + a(i, 2) * b(2, j);
    return product;
  }
  friend bool operator==(const Matrix3&, const Matrix3&) = default;
};

using RealTensor = Matrix3<double>;
using Tensor = Matrix3<Complex>;

template <class T>
[[nodiscard]] Matrix3<T> transpose(const Matrix3<T>& a) {
  Matrix3<T> result;
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j) result(i, j) = a(j, i);
  return result;
}

template <class T>
[[nodiscard]] double largest_entry(const Matrix3<T>& a) {
  double largest = 0;
  for (const T& entry : a.entries) largest = std::max(largest, std::abs(entry));
  return largest;
}

/// v v^T
[[nodiscard]] inline RealTensor outer(const Vector3& v) {
  RealTensor result;
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j) result(i, j) = v[i] * v[j];
  return result;
}

[[nodiscard]] inline Tensor to_complex(const RealTensor& a) {
  Tensor result;
  std::copy(a.entries.begin(), a.entries.end(), result.entries.begin());
  return result;
}

/// Inverse of the upper left dim x dim corner, by elimination with row pivoting.
[[nodiscard]] Tensor inverse(const Tensor& a, int dim);

struct SymmetricEigen {
  Vector3 values{};
  std::array<Vector3, 3> vectors{};  ///< vectors[k] belongs to values[k].
};

/// Eigenpairs of the symmetric upper left dim x dim corner, in no particular order.
[[nodiscard]] SymmetricEigen symmetric_eigen(RealTensor a, int dim);

}  // namespace grainspec
