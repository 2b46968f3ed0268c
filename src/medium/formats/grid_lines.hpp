#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "grainspec/base/tensor.hpp"

/// From the rounded coordinates of a scan along one direction to equally spaced grid lines.
namespace grainspec::formats {

/// Numbers the different values of a sequence in the order of their first appearance.
class DistinctValues {
 public:
  std::uint32_t entry(double value) {
    // In scan order a coordinate repeats or moves on to the next, and the table is not needed.
    if (last_ < values_.size() && values_[last_] == value) return last_;
    if (last_ + 1 < values_.size() && values_[last_ + 1] == value) return ++last_;
    return last_ = look_up(value);
  }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }

 private:
  std::uint32_t look_up(double value);

  std::vector<double> values_;
  std::unordered_map<double, std::uint32_t> entries_;
  std::uint32_t last_ = 0;
};

struct GridLines {
  Index count = 1;
  double step = 0;             ///< (largest - smallest) / (count - 1); 0 for one line.
  double rounding = 0;         ///< How far a value may be off for the few digits that it was written with.
  std::vector<Index> line_of;  ///< For each value.
  /// If the values fit no grid: the one that is most to blame. `step` is then their usual distance.
  std::optional<std::uint32_t> misfit;
};

/// @param values Different, finite, and at least one. Some lines may have none, and some several close ones.
[[nodiscard]] GridLines fit_grid_lines(const std::vector<double>& values);

}  // namespace grainspec::formats
