#include "medium/stored_phases.hpp"

#include <limits>

#include "grainspec/base/text.hpp"
#include "medium/formats/rotation.hpp"

namespace grainspec {

std::vector<std::int32_t> phase_numbers(const std::vector<Index>& values,
                                        const std::vector<std::uint8_t>& indexed, const std::string& array) {
  for (const Index value : values)
    if (value < unindexed_phase || value > std::numeric_limits<std::int32_t>::max())
      throw InputError(array + " holds " + std::to_string(value) +
                       "; expected -1 for void, -2 for unindexed, or a number from 0 to 2^31 - 1");
  std::vector<std::int32_t> numbers(values.begin(), values.end());
  if (!indexed.empty())
    for (std::size_t site = 0; site < numbers.size(); ++site)
      if (indexed[site] == 0 && numbers[site] >= 0) numbers[site] = unindexed_phase;
  return numbers;
}

std::vector<Phase> scan_phases(const StoredMedium& stored, const std::map<std::int32_t, std::string>& names,
                               const std::string& array) {
  constexpr std::size_t most_phases = 65535;
  const bool has_axes = stored.has_axes, has_orientations = stored.has_orientations;
  const bool any_axes = has_axes || has_orientations;
  if (!stored.has_phases) return {{0, "", true, any_axes, has_orientations}};
  std::map<std::int32_t, Phase> found;
  for (const Slab piece : pieces_of(stored.lattice, slab_of(stored.lattice), piece_sites)) {
    const std::vector<std::int32_t> numbers = stored.site_phases(piece);
    std::vector<Vector3> its_axes;
    std::vector<Quaternion> its_turns;
    for (std::size_t site = 0; site < numbers.size(); ++site) {
      const std::int32_t number = numbers[site];
      if ((site > 0 && number == numbers[site - 1]) || found.contains(number)) continue;
      if (found.size() > most_phases) throw InputError(array + " holds more than 65535 phases");
      if (has_axes && its_axes.empty()) its_axes = stored.axes(piece);
      if (has_orientations && its_turns.empty()) its_turns = stored.orientations(piece);
      const bool turns = number >= 0 && has_orientations && formats::normalised(its_turns[site]);
      const bool axis = has_axes ? number >= 0 && formats::normalised(its_axes[site]) : turns;
      found[number] = {number,
                       number == void_phase ? "void"
                       : number < 0         ? "unindexed"
                                            : "",
                       true, axis, turns};
    }
  }
  for (const auto& [number, name] : names)
    if (number >= 0 && !name.empty())
      found.try_emplace(number, Phase{number, "", false, any_axes, has_orientations}).first->second.name =
          printable(name);
  std::vector<Phase> listed;
  listed.reserve(found.size());
  for (const auto& entry : found) listed.push_back(entry.second);
  return listed;
}

}  // namespace grainspec
