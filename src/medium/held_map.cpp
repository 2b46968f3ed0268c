#include <utility>

#include "grainspec/base/memory.hpp"
#include "medium/formats/steps.hpp"
#include "medium/stored_medium.hpp"

namespace grainspec {
namespace {

class HeldMap : public StoredMedium {
 public:
  explicit HeldMap(Map map) : map_(std::move(map)) {
    lattice = map_.lattice;
    files = map_.files;
    known_phases = map_.phases;
    has_grains = !map_.grain.empty();
    has_indexed = has_phases = true;
    has_axes = std::any_of(map_.phases.begin(), map_.phases.end(), [](const Phase& p) { return p.has_axes; });
    has_orientations = !map_.orientations.empty();
  }

  [[nodiscard]] std::vector<Vector3> axes(Slab slab) const override { return look_up(map_.axes, slab); }
  [[nodiscard]] std::vector<Quaternion> orientations(Slab slab) const override {
    return look_up(map_.orientations, slab);
  }
  [[nodiscard]] std::vector<std::int32_t> site_phases(Slab slab) const override {
    return look_up(map_.phase_of_axis, slab);
  }
  [[nodiscard]] std::vector<std::uint8_t> indexed(Slab slab) const override {
    return cut_out<std::uint8_t>(map_.indexed, slab);
  }
  [[nodiscard]] MapFacts facts() const override { return map_.facts; }

 private:
  [[nodiscard]] std::vector<Index> stored_grains(Slab slab) const override {
    return cut_out<Index>(map_.grain, slab);
  }

  template <class To, class From>
  [[nodiscard]] std::vector<To> cut_out(const std::vector<From>& values, Slab slab) const {
    return {values.begin() + slab.begin * lattice.plane_sites(),
            values.begin() + slab.end * lattice.plane_sites()};
  }

  template <class T>
  [[nodiscard]] std::vector<T> look_up(const std::vector<T>& table, Slab slab) const {
    std::vector<T> values(table.empty() ? 0 : slab.planes() * lattice.plane_sites());
    Index site = slab.begin * lattice.plane_sites();
    for (T& value : values) value = table[map_.axis_index[site++]];
    return values;
  }

  Map map_;
};

}  // namespace

std::unique_ptr<StoredMedium> hold_map(Map map) { return std::make_unique<HeldMap>(std::move(map)); }

Map filled_map(const StoredMedium& stored, double max_fill) {
  const Lattice& lattice = stored.lattice;
  const Slab all = slab_of(lattice);
  const std::string name = stored.files[0].string();
  require_table_fits(lattice.sites());
  require_memory(24 * static_cast<double>(lattice.sites()) +
                     formats::bytes_an_orientation * stored.expected_entries(all),
                 "filling the unindexed sites of " + name);
  Microstructure whole = stored.read(all, true);
  Map map{lattice,
          std::move(whole.medium.axes),
          std::move(whole.medium.axis_index),
          {},
          stored.indexed(all),
          stored.facts(),
          stored.files,
          std::move(whole.orientations),
          std::move(whole.phases),
          stored.phases()};
  for (const Index grain : stored.grains(all)) {
    map.grain.push_back(static_cast<std::int32_t>(grain));
    if (map.grain.back() != grain) throw InputError(name + ": to fill sites, /grain must fit in 32 bits");
  }
  const auto phase_at = [&map](Index site) { return map.phase_of_axis[map.axis_index[site]]; };
  std::vector<std::uint8_t> is_source(lattice.sites());
  MapFacts holes;
  for (Index site = 0; site < lattice.sites(); ++site) {
    is_source[site] = phase_at(site) >= 0;
    holes.non_indexed += phase_at(site) == unindexed_phase;
  }
  if (std::find(is_source.begin(), is_source.end(), 1) == is_source.end())
    throw InputError(name + ": every site is void or unindexed");
  formats::require_few_holes(stored.files[0], holes, lattice.sites(), max_fill);
  const std::vector<std::uint32_t> nearest = formats::nearest_indexed(lattice, is_source);
  map.indexed.resize(lattice.sites(), 1);
  for (Index site = 0; site < lattice.sites(); ++site) {
    if (phase_at(site) != unindexed_phase) continue;
    map.facts.non_indexed += std::exchange(map.indexed[site], 0) != 0;
    map.axis_index[site] = map.axis_index[nearest[site]];
    if (!map.grain.empty()) map.grain[site] = map.grain[nearest[site]];
  }
  formats::drop_unused_entries(map);
  return map;
}

}  // namespace grainspec
