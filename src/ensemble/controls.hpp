#pragma once

#include <span>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// A realization's controls are numbers that move with its sigma*, and whose means are exactly 0.
/// This gives their order, which is a file format. One that does not apply to an ensemble is 0 throughout.
struct ControlLayout {
  int dim = 3;

  /// <n n^T> less its mean comes first, as an upper triangle by rows.
  [[nodiscard]] std::size_t mass(int row, int column) const {
    return static_cast<std::size_t>(row * (2 * dim - row - 1) / 2) + static_cast<std::size_t>(column);
  }
  /// The trace of mu^1, less what mu^0 predicts of it.
  [[nodiscard]] std::size_t moment() const { return mass(dim - 1, dim - 1) + 1; }
  /// The squared departure of <n n^T> from its mean, less what the grains' volumes predict of it.
  [[nodiscard]] std::size_t mass_square() const { return moment() + 1; }
  /// The same for the phase fractions.
  [[nodiscard]] std::size_t fraction_square() const { return moment() + 2; }
  /// Then, to the end, each drawn phase's fraction less its chance, but for the last phase.
  [[nodiscard]] std::size_t fractions() const { return moment() + 3; }

  [[nodiscard]] RealTensor mass_of(std::span<const double> controls) const {
    RealTensor tensor;
    for (int i = 0; i < dim; ++i)
      for (int j = i; j < dim; ++j) tensor(i, j) = tensor(j, i) = controls[mass(i, j)];
    return tensor;
  }
};

}  // namespace grainspec
