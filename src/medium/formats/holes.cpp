#include <unordered_map>
#include <utility>

#include "grainspec/base/numbers.hpp"
#include "medium/formats/steps.hpp"

namespace grainspec::formats {
namespace {

std::uint32_t add_entry(Map& map, const Orientation& orientation, std::int32_t phase) {
  map.axes.push_back(orientation.axis);
  if (!map.orientations.empty()) map.orientations.push_back(orientation.turn);
  map.phase_of_axis.push_back(phase);
  return static_cast<std::uint32_t>(map.axes.size() - 1);
}

Map map_with_holes(Raster& raster) {
  Map map{raster.lattice,
          std::move(raster.axes),
          std::move(raster.axis_index),
          std::move(raster.grain),
          {},
          std::move(raster.facts),
          std::move(raster.other_files),
          std::move(raster.orientations)};
  for (const FilePhase& phase : raster.phases)
    map.phases.push_back({static_cast<std::int32_t>(phase.number), phase.name, true, raster.has_orientations,
                          !map.orientations.empty()});
  map.phase_of_axis.reserve(map.axes.capacity());
  for (const PhaseEntry entry : raster.phase_of_axis)
    map.phase_of_axis.push_back(entry < map.phases.size() ? map.phases[entry].number : 0);
  map.indexed.resize(map.axis_index.size());
  for (std::size_t site = 0; site < map.indexed.size(); ++site) {
    const std::uint32_t entry = map.axis_index[site];
    map.indexed[site] = !is_hole(entry);
    if (is_hole(entry))
      ++(entry == absent ? map.facts.absent : entry == void_site ? map.facts.voids : map.facts.non_indexed);
  }
  return map;
}

/// Declares the phase of some holes. If they are kept, returns their entry.
std::optional<std::uint32_t> declare(Map& map, std::int32_t phase, const std::string& name, Index sites,
                                     bool are_kept) {
  if (sites == 0) return std::nullopt;
  map.phases.push_back({phase, name, true, false, false});
  if (!are_kept) return std::nullopt;
  map.facts.phases += ", " + name + " (" + std::to_string(sites) + (sites == 1 ? " site)" : " sites)");
  return add_entry(map, {}, phase);
}

}  // namespace

void require_few_holes(const Path& path, const MapFacts& facts, Index sites, double max_fill) {
  const double fraction = static_cast<double>(facts.filled()) / static_cast<double>(sites);
  if (fraction > max_fill)
    throw InputError(path.string() + ": " + std::to_string(facts.filled()) + " of " + std::to_string(sites) +
                     " sites have no axis (" + std::to_string(facts.non_indexed) +
                     " non-indexed or of another phase, " + std::to_string(facts.absent) + " absent, " +
                     std::to_string(facts.voids) + " void), more than `max-fill` " + format_number(max_fill) +
                     "; crop the map, or fill them with `max-fill` " +
                     format_number(std::ceil(100 * fraction) / 100));
}

Map without_holes(Request& request, Raster raster) {
  Map map = map_with_holes(raster);
  MapFacts& facts = map.facts;
  const auto void_entry = declare(map, void_phase, "void", facts.voids, request.needs.keep_phases);
  const auto unindexed_entry = declare(map, unindexed_phase, "unindexed", facts.non_indexed + facts.absent,
                                       request.needs.keep_unindexed);
  std::sort(map.phases.begin(), map.phases.end(),
            [](const Phase& a, const Phase& b) { return a.number < b.number; });
  if (facts.filled() == 0) return map;
  if (void_entry) facts.voids = 0;
  if (unindexed_entry) facts.non_indexed = facts.absent = 0;
  // Where the file says what the sites are made of, the default limit only warns.
  const double limit = request.options.max_fill;
  if (!request.needs.keep_phases || !raster.grains_cover_holes || limit != MapOptions{}.max_fill)
    require_few_holes(request.path, facts, map.lattice.sites(), limit);
  else if (static_cast<double>(facts.filled()) > limit * static_cast<double>(map.lattice.sites()))
    request.warn(std::to_string(facts.filled()) + " of " + std::to_string(map.lattice.sites()) +
                 " sites lie in a grain but have no orientation, and take the nearest one");
  if (facts.voids > 0)
    request.warn(std::to_string(facts.voids) + " of " + std::to_string(map.lattice.sites()) +
                 " sites are void, but take the axis of the nearest grain and conduct; " +
                 "with `conductivity` they are pores");
  const auto nearest =
      facts.filled() > 0 ? nearest_indexed(map.lattice, map.indexed) : std::vector<std::uint32_t>();
  std::unordered_map<std::uint32_t, std::uint32_t> void_twins;
  for (std::size_t site = 0; site < map.indexed.size(); ++site) {
    if (map.indexed[site]) continue;
    std::uint32_t& entry = map.axis_index[site];
    const bool is_void = entry == void_site;
    if (const auto& kept = is_void ? void_entry : unindexed_entry; kept) {
      entry = *kept;
      map.indexed[site] = 1;
      continue;
    }
    entry = map.axis_index[nearest[site]];
    if (!map.grain.empty()) map.grain[site] = map.grain[nearest[site]];
    if (!is_void) continue;
    const auto [twin, is_new] = void_twins.try_emplace(entry);
    if (is_new)
      twin->second = add_entry(
          map, {map.axes[entry], map.orientations.empty() ? no_turn : map.orientations[entry]}, void_phase);
    entry = twin->second;
  }
  return map;
}

void drop_unused_entries(Map& map) {
  std::vector<std::uint32_t> new_entry(map.axes.size());
  for (const std::uint32_t entry : map.axis_index) new_entry[entry] = 1;
  if (std::find(new_entry.begin(), new_entry.end(), 0) != new_entry.end()) {
    const auto thin = [&new_entry](auto& table) {
      if (table.empty()) return;
      std::size_t kept = 0;
      for (std::size_t entry = 0; entry < new_entry.size(); ++entry)
        if (new_entry[entry] != 0) table[kept++] = table[entry];
      table.resize(kept);
      table.shrink_to_fit();
    };
    thin(map.axes);
    thin(map.orientations);
    thin(map.phase_of_axis);
    std::uint32_t kept = 0;
    for (std::uint32_t& entry : new_entry) kept += std::exchange(entry, kept);
    for (std::uint32_t& entry : map.axis_index) entry = new_entry[entry];
  }
  for (Phase& phase : map.phases)
    phase.is_present = std::find(map.phase_of_axis.begin(), map.phase_of_axis.end(), phase.number) !=
                       map.phase_of_axis.end();
  std::erase_if(map.phases, [](const Phase& phase) { return phase.number < 0 && !phase.is_present; });
}

}  // namespace grainspec::formats
