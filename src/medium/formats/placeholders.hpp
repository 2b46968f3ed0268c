#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "grainspec/base/tensor.hpp"

namespace grainspec::formats {

/// Programs write the angles 0, 0, 0 for a point that they did not index, but those are also a true
/// orientation. Such a point is a placeholder if it has a mark of failure that the other points lack.
class Placeholders {
 public:
  /// Bits.
  enum Mark : unsigned { phase_zero = 1, grain_zero = 2, no_confidence = 4, no_bands = 8, error_code = 16 };

  /// Call it for each point that is otherwise indexed.
  void see(std::size_t point, bool has_zero_angles, unsigned marks) {
    if (has_zero_angles)
      zeros_.emplace_back(point, marks);
    else
      ++others_[marks];
  }

  struct Verdict {
    std::vector<std::size_t> points;     ///< The placeholders, in the order in which they were seen.
    std::optional<std::string> warning;  ///< Of many zeros with no mark.
  };
  [[nodiscard]] Verdict verdict() const;

 private:
  std::vector<std::pair<std::size_t, unsigned>> zeros_;
  std::array<Index, std::size_t{2} * error_code> others_{};  ///< How many have each set of marks.
};

}  // namespace grainspec::formats
