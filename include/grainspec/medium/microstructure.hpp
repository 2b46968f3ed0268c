#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "grainspec/medium/medium.hpp"

namespace grainspec {

/// A unit quaternion (w, x, y, z): the rotation from the crystal's frame to the sample's.
using Quaternion = std::array<double, 4>;

/// The matrix of that rotation. Column k is the crystal's k-th direction in the sample's frame.
[[nodiscard]] inline RealTensor rotation_matrix(const Quaternion& turn) {
  const auto [w, x, y, z] = turn;
  return {{1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y),  //
           2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x),  //
           2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)}};
}

inline constexpr std::int32_t void_phase = -1;
inline constexpr std::int32_t unindexed_phase = -2;

/// A phase that a medium declares. Those two are named "void" and "unindexed".
struct Phase {
  std::int32_t number = 0;
  std::string name{};            ///< Empty if it has none.
  bool is_present = true;        ///< Some site has it, or a generated grain may draw it.
  bool has_axes = true;          ///< Its sites have an axis of their own, and no stand-in.
  bool has_orientations = true;  ///< Likewise a whole orientation.
};

/// A site whose next site along some direction, on the periodic lattice, is of another grain.
struct BoundarySite {
  Index site = 0;  ///< Counted from the slab's first.
  /// |m_k|, for the unit normal m of the boundary that the bond along k crosses; 0 where it crosses none,
  /// and otherwise at least 0.05.
  Vector3 cosines{};
};

/// One slab of one realization, with the phase and the whole orientation of each site. The tables have an
/// entry for each of medium.axes, and a site finds its entry in medium.axis_index.
struct Microstructure {
  Medium medium;                           ///< The uniaxial view. An entry that has no axis holds a stand-in.
  std::vector<std::int32_t> phases{};      ///< Empty if every site has the phase 0.
  std::vector<Quaternion> orientations{};  ///< Empty in 2D, and where only the axes are known.
  std::vector<BoundarySite> boundaries{};  ///< By ascending site. Empty unless they were asked for.

  [[nodiscard]] std::int32_t phase_of_entry(std::size_t entry) const {
    return phases.empty() ? 0 : phases[entry];
  }
};

/// Checks one slab. @throws InputError for a slab outside the lattice, a wrong count of sites, an entry that
/// `axes` lacks, an axis that is not a unit vector, or a 2D axis with a z.
void validate(const Medium& medium);
/// Likewise; also for tables of other lengths, a phase below unindexed_phase, a quaternion that is not
/// of unit length, and boundaries that are out of order or out of range.
void validate(const Microstructure& microstructure);

}  // namespace grainspec
