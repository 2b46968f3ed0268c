#pragma once

#include "medium/formats/placeholders.hpp"
#include "medium/formats/raster.hpp"

namespace grainspec::formats {

/// How a format, or a file's header, numbers its phases.
struct PhaseNumbers {
  std::vector<FilePhase> declared;
  bool are_stated = true;         ///< If not, they are only the order in the header, from 1.
  bool lone_may_be_zero = false;  ///< With one phase, 0 and 1 both mean it.
};

/// Tells the indexed points of a measured map from the others, by the same rules in every format, and gives
/// each its phase. What 0 means, as a phase and as angles, shows only when all points have been seen.
class PointSorter {
 public:
  /// It fills the tables and the phases of `raster`.
  PointSorter(Request& request, Raster& raster, PhaseNumbers numbers);

  /// A phase's number that a point may have. -1 and 0 always are.
  [[nodiscard]] bool knows(Index phase) const { return phase == -1 || entry_of(phase).has_value(); }
  /// Whether the phase alone shows that a point is not indexed. Ask it for each point, the bad ones too.
  [[nodiscard]] bool rejects(Index phase) {
    has_minus_one_ = has_minus_one_ || phase == -1;
    return phase == -1;
  }
  /// Whether a point of this phase may have any values for angles.
  [[nodiscard]] bool may_be_unindexed(Index phase) const { return entry_of(phase) == zero_entry(); }

  /// Returns non_indexed, or a new entry, which finish() may yet find to be no orientation.
  /// @param marks Placeholders::Mark, but for that of the phase.
  std::uint32_t add(const Orientation& orientation, bool is_zero, Index phase, unsigned marks);
  /// From Bunge angles in radians.
  std::uint32_t add_angles(const Vector3& angles, Index phase, unsigned marks) {
    return add(by_bunge(angles, request_.options.crystal_axis, raster_.keeps_orientations),
               angles == Vector3{}, phase, marks);
  }
  /// Counts one more point of an entry whose angles are not zero.
  void repeat(unsigned marks) { placeholders_.see(0, false, marks); }

  /// Makes non_indexed of each entry of Raster::axis_index that is none, and warns of what is doubtful.
  void finish();

 private:
  /// That of a phase 0 which is not declared.
  [[nodiscard]] PhaseEntry zero_entry() const { return static_cast<PhaseEntry>(numbers_.declared.size()); }
  [[nodiscard]] std::optional<PhaseEntry> entry_of(Index phase) const {
    const bool is_in_order =
        phase >= 1 && phase <= zero_entry() && numbers_.declared[phase - 1].number == phase;
    return is_in_order ? std::optional<PhaseEntry>(phase - 1) : search_for(phase);
  }
  [[nodiscard]] std::optional<PhaseEntry> search_for(Index phase) const;
  void settle_phase_zero();
  void drop(std::size_t entry);

  Request& request_;
  Raster& raster_;
  PhaseNumbers numbers_;
  Placeholders placeholders_;
  bool has_minus_one_ = false;
  bool declares_zero_ = false;
  std::vector<bool> dropped_;
};

/// Of a point that was not indexed.
[[nodiscard]] inline bool are_nan(const Vector3& angles) {
  return std::isnan(angles[0]) && std::isnan(angles[1]) && std::isnan(angles[2]);
}

/// "notIndexed", in any spelling.
[[nodiscard]] bool names_no_phase(std::string_view name);

}  // namespace grainspec::formats
