#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// The place of the entry (i, j) of a symmetric tensor in the order xx, yy, zz, yz, xz, xy.
[[nodiscard]] constexpr int symmetric_place(int i, int j) { return i == j ? i : 6 - i - j; }

/// A symmetric tensor K at each site of a slab, of norm at most 1.
struct SiteTensors {
  int dim = 3;
  int components = 6;         ///< 1 if every tensor is isotropic.
  int parts = 1;              ///< 2 if they are complex.
  double distance = 1;        ///< Outside the pores, no K has a real part with a smaller eigenvalue.
  std::vector<double> table;  ///< [entry][part][component]
  /// For each site its entry: the medium's index, or else `own_index`.
  std::span<const std::uint32_t> index;
  std::vector<std::uint32_t> own_index;

  [[nodiscard]] std::size_t entries() const { return table.size() / (std::size_t{1} * parts * components); }

  void append(const Tensor& tensor) {
    const std::size_t first = table.size();
    table.resize(first + std::size_t{1} * parts * components);
    for (int i = 0; i < (components == 1 ? 1 : 3); ++i)
      for (int j = 0; j <= i; ++j) {
        table[first + symmetric_place(i, j)] = tensor(i, j).real();
        if (parts == 2) table[first + components + symmetric_place(i, j)] = tensor(i, j).imag();
      }
  }

  [[nodiscard]] Tensor of_entry(std::size_t entry) const {
    const double* numbers = &table[entry * parts * components];
    const auto value = [&](int place) {
      return Complex(numbers[place], parts == 2 ? numbers[components + place] : 0);
    };
    Tensor tensor;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j)
        if (components == 6 || i == j) tensor(i, j) = value(components == 6 ? symmetric_place(i, j) : 0);
    return tensor;
  }
};

}  // namespace grainspec
