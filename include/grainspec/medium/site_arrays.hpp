#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "grainspec/medium/microstructure.hpp"

namespace grainspec {

/// A medium in the caller's memory. Its arrays mean what a medium file's datasets do, and are asked for a few
/// planes at a time. Any may be left empty, but not all of the first three.
struct SiteArrays {
  /// Gives a value for each site of the slab.
  template <class T>
  using Reader = std::function<std::vector<T>(Slab)>;

  Lattice lattice;
  Reader<Vector3> axis{};
  Reader<Quaternion> orientation{};
  Reader<Index> phase{};
  Reader<Index> grain{};
  Reader<std::uint8_t> indexed{};
  std::map<std::int32_t, std::string> phase_names{};
};

}  // namespace grainspec
