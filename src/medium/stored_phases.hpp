#pragma once

#include <map>
#include <string>

#include "medium/stored_medium.hpp"

/// The phases of a medium that has a number for each site. Messages call those numbers `array`.
namespace grainspec {

/// @param indexed Empty, or 0 where a site that was filled is to be unindexed again.
/// @throws InputError for a number that no phase has.
[[nodiscard]] std::vector<std::int32_t> phase_numbers(const std::vector<Index>& values,
                                                      const std::vector<std::uint8_t>& indexed,
                                                      const std::string& array);

/// Those of the sites, and those that have a name, ascending. A phase has axes and orientations if its first
/// site has: those of an isotropic one may be left zero.
[[nodiscard]] std::vector<Phase> scan_phases(const StoredMedium& stored,
                                             const std::map<std::int32_t, std::string>& names,
                                             const std::string& array);

}  // namespace grainspec
