#pragma once

#include "medium/geometry.hpp"

namespace grainspec {

/// A seed that may be the nearest to some site of a box. Less a term that all seeds share, its squared
/// distance from the site p is offset + slope . p, so a tessellation is the lower envelope of planes.
struct Candidate {
  Vector3 slope{};
  double offset = 0;
  std::int64_t entry = 0;
};

/// Where the entry of the site p goes: values[origin + p[0] + stride_y p[1] + stride_z p[2]].
struct EntryArray {
  std::uint32_t* values = nullptr;
  Index origin = 0;
  Index stride_y = 0;
  Index stride_z = 0;

  [[nodiscard]] std::uint32_t* at(Index x, Index y, Index z) const {
    return values + (origin + x + stride_y * y + stride_z * z);
  }
};

/// Gives each site of `box` the entry of its nearest candidate; of the first, where several tie.
/// The box is halved, and each half drops the candidates that cannot win in it, until a search is cheap.
/// @param candidates In its first `count` places; the rest is work space, and grows as needed.
/// @param spacing Tells which side of a box is the longest.
/// @param slack Exceeds the rounding error of a squared distance.
void label_nearest(std::vector<Candidate>& candidates, std::size_t count, const Box& box,
                   const Vector3& spacing, double slack, const EntryArray& entries);

}  // namespace grainspec
