#pragma once

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// a * b, without the search for infinities that keeps std::complex from vectorising.
[[nodiscard]] inline Complex product(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

[[nodiscard]] inline RealTensor real_part(const Tensor& a) {
  RealTensor part;
  for (int i = 0; i < 9; ++i) part.entries[i] = a.entries[i].real();
  return part;
}

[[nodiscard]] inline RealTensor imaginary_part(const Tensor& a) {
  RealTensor part;
  for (int i = 0; i < 9; ++i) part.entries[i] = a.entries[i].imag();
  return part;
}

[[nodiscard]] inline Tensor from_parts(const RealTensor& real, const RealTensor& imaginary) {
  Tensor a;
  for (int i = 0; i < 9; ++i) a.entries[i] = {real.entries[i], imaginary.entries[i]};
  return a;
}

/// The conjugate transpose.
[[nodiscard]] inline RealTensor adjoint(const RealTensor& a) { return transpose(a); }
[[nodiscard]] inline Tensor adjoint(Tensor a) {
  for (Complex& entry : a.entries) entry = std::conj(entry);
  return transpose(a);
}

[[nodiscard]] inline Tensor symmetric_part(const Tensor& a) { return Complex(0.5) * (a + transpose(a)); }

/// NaN in the upper left dim x dim corner.
[[nodiscard]] inline Tensor undefined_tensor(int dim) {
  Tensor a;
  for (int i = 0; i < dim * dim; ++i) a(i / dim, i % dim) = {NAN, NAN};
  return a;
}

/// Its real and imaginary parts, in turn.
[[nodiscard]] inline double* numbers_of(Tensor& a) { return reinterpret_cast<double*>(a.entries.data()); }

}  // namespace grainspec
