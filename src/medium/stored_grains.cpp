#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "medium/boundaries.hpp"
#include "medium/stored_medium.hpp"

namespace grainspec {
namespace {

class StoredGrains : public Geometry {
 public:
  explicit StoredGrains(const StoredMedium& stored) : stored_(stored) {
    const std::vector<Index> sample = stored.grains(sample_of(stored.lattice));
    const std::unordered_set<Index> distinct(sample.begin(), sample.end());
    grains_per_site_ = static_cast<double>(distinct.size()) / static_cast<double>(sample.size());
  }

  [[nodiscard]] double table_bytes(Slab slab) const override {
    constexpr double hash_node = 40;
    return (bytes_per_entry + hash_node) * grains_per_site_ *
           static_cast<double>(slab.planes() * stored_.lattice.plane_sites());
  }

  void locate(Index /*realization*/, Slab slab, GrainMap& map) const override {
    map.numbers.clear();
    map.phases.clear();
    map.entry.clear();
    map.entry.reserve(slab.planes() * stored_.lattice.plane_sites());
    std::unordered_map<std::int32_t, std::unordered_map<Index, std::uint32_t>> entries;
    std::uint32_t entry = 0;
    for (const Slab piece : pieces_of(stored_.lattice, slab, piece_sites)) {
      const std::vector<Index> grains = stored_.grains(piece);
      const std::vector<std::int32_t> phases = stored_.site_phases(piece);
      for (std::size_t site = 0; site < grains.size(); ++site) {
        const std::int32_t phase = phases.empty() ? 0 : phases[site];
        if (map.numbers.empty() || grains[site] != map.numbers[entry] || phase != map.phases[entry]) {
          entry = entries[phase].try_emplace(grains[site], map.numbers.size()).first->second;
          if (entry == map.numbers.size()) {
            map.numbers.push_back(grains[site]);
            map.phases.push_back(phase);
          }
          require_table_fits(entry + 1);
        }
        map.entry.push_back(entry);
      }
    }
  }

  [[nodiscard]] std::vector<BoundarySite> boundaries(Index /*realization*/, Slab slab,
                                                     const GrainMap& /*map*/) const override {
    return smoothed_boundaries(stored_.lattice, slab, [this](Slab part) { return stored_.grains(part); });
  }

 private:
  const StoredMedium& stored_;
  double grains_per_site_ = 0;
};

}  // namespace

std::vector<Index> StoredMedium::grains(Slab slab) const {
  if (found_grains_.empty()) return has_grains ? stored_grains(slab) : std::vector<Index>();
  return {found_grains_.begin() + slab.begin * lattice.plane_sites(),
          found_grains_.begin() + slab.end * lattice.plane_sites()};
}

double StoredMedium::mean_grain_sites() const {
  if (!has_grains) return 0;
  std::unordered_set<Index> distinct;
  double sites = 0;
  for (const Slab piece : pieces_of(lattice, slab_of(lattice), piece_sites)) {
    const std::vector<Index> numbers = grains(piece);
    const std::vector<std::int32_t> kept = keeps_phases ? site_phases(piece) : std::vector<std::int32_t>();
    std::optional<Index> last;
    for (std::size_t site = 0; site < numbers.size(); ++site) {
      if (!kept.empty() && kept[site] < 0) continue;
      ++sites;
      if (std::exchange(last, numbers[site]) != numbers[site]) distinct.insert(numbers[site]);
    }
  }
  return distinct.empty() ? 0 : sites / static_cast<double>(distinct.size());
}

std::unique_ptr<Geometry> grains_of(const StoredMedium& stored) {
  return std::make_unique<StoredGrains>(stored);
}

}  // namespace grainspec
