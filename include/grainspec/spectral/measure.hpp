#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// The measures of X1 Gamma X1, X2 Gamma X2, X1 Upsilon X1 and X2 Upsilon X2.
enum class MeasureKind { mu, alpha, kappa, eta };

inline constexpr std::array all_measure_kinds{MeasureKind::mu, MeasureKind::alpha, MeasureKind::kappa,
                                              MeasureKind::eta};

[[nodiscard]] inline std::string name_of(MeasureKind kind) {
  return std::array{"mu", "alpha", "kappa", "eta"}[static_cast<int>(kind)];
}

/// A position in [0, 1] with the weight amplitude amplitude^T.
struct Atom {
  double lambda = 0;
  Vector3 amplitude{};
};

/// A matrix-valued spectral measure, or a Gauss quadrature of one. The atoms ascend.
struct Measure {
  MeasureKind kind = MeasureKind::mu;
  int dim = 3;
  std::vector<Atom> atoms;
};

/// Moments of order 0 ... 8 are stored.
inline constexpr int stored_moments = 9;

/// The integrals of lambda^n for n = 0 ... count - 1.
[[nodiscard]] std::vector<RealTensor> moments(const Measure& measure, int count = stored_moments);

}  // namespace grainspec
