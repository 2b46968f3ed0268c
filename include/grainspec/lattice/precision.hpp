#pragma once

#include <string>

namespace grainspec {

/// Of the long vectors of an iteration. Sums, small matrices and results are always double.
enum class Precision { float64, float32 };

[[nodiscard]] inline std::string name_of(Precision precision) {
  return precision == Precision::float64 ? "double" : "single";
}

}  // namespace grainspec
