#include "medium/stored_medium.hpp"

#include <bit>
#include <unordered_map>
#include <unordered_set>

namespace grainspec {
namespace {

template <class To, class From>
std::vector<To> slab_values(const std::vector<From>& values, const Lattice& lattice, Slab slab) {
  return {values.begin() + slab.begin * lattice.plane_sites(),
          values.begin() + slab.end * lattice.plane_sites()};
}

/// One piece from the middle of the lattice.
Slab sample_of(const Lattice& lattice) {
  const Index planes = first_piece(lattice, slab_of(lattice), piece_sites / 4).planes();
  const Index begin = (lattice.planes() - planes) / 2;
  return {begin, begin + planes};
}

class HeldMap : public StoredMedium {
 public:
  explicit HeldMap(Map map) : map_(std::move(map)) {
    lattice = map_.lattice;
    files = map_.files;
    has_grains = !map_.grain.empty();
    has_indexed = true;
  }

  [[nodiscard]] std::vector<Vector3> axes(Slab slab) const override {
    std::vector<Vector3> values(slab.planes() * lattice.plane_sites());
    Index site = slab.begin * lattice.plane_sites();
    for (Vector3& axis : values) axis = map_.axes[map_.axis_index[site++]];
    return values;
  }
  [[nodiscard]] std::vector<std::uint8_t> indexed(Slab slab) const override {
    return slab_values<std::uint8_t>(map_.indexed, lattice, slab);
  }
  [[nodiscard]] MapFacts facts() const override { return map_.facts; }

 private:
  [[nodiscard]] std::vector<Index> stored_grains(Slab slab) const override {
    return slab_values<Index>(map_.grain, lattice, slab);
  }

  Map map_;
};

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
    map.entry.clear();
    map.entry.reserve(slab.planes() * stored_.lattice.plane_sites());
    std::unordered_map<Index, std::uint32_t> entries;
    std::uint32_t entry = 0;
    for (const Slab piece : pieces_of(stored_.lattice, slab, piece_sites))
      for (const Index grain : stored_.grains(piece)) {
        if (map.numbers.empty() || grain != map.numbers[entry]) {
          entry = entries.try_emplace(grain, map.numbers.size()).first->second;
          if (entry == map.numbers.size()) map.numbers.push_back(grain);
          require_table_fits(entry + 1);
        }
        map.entry.push_back(entry);
      }
  }

 private:
  const StoredMedium& stored_;
  double grains_per_site_ = 0;
};

/// Remembers the entries of recent axes, by their bits. What it has forgotten costs only a second entry.
class AxisCache {
 public:
  struct Slot {
    Vector3 as_read{};
    std::optional<std::uint32_t> entry;

    [[nodiscard]] bool holds(const Vector3& axis) const { return entry && bits(as_read) == bits(axis); }
  };

  explicit AxisCache(Index sites)
      : slots_(std::bit_ceil(static_cast<std::size_t>(std::clamp<Index>(sites, 1, Index{1} << 16)))) {}

  [[nodiscard]] Slot& slot_for(const Vector3& axis) {
    std::uint64_t hash = 0;
    for (const std::uint64_t word : bits(axis))
      hash = (std::rotl(hash, 23) ^ word ^ (word >> 32)) * 0x9e3779b97f4a7c15;
    return slots_[(hash >> 32) & (slots_.size() - 1)];
  }

 private:
  using Bits = std::array<std::uint64_t, 3>;
  static Bits bits(const Vector3& axis) { return std::bit_cast<Bits>(axis); }

  std::vector<Slot> slots_;
};

}  // namespace

std::vector<Index> StoredMedium::grains(Slab slab) const {
  return found_grains_.empty() ? stored_grains(slab) : slab_values<Index>(found_grains_, lattice, slab);
}

Medium StoredMedium::medium(Slab slab) const {
  Medium result{lattice, slab, {}, {}};
  const Index sites = slab.planes() * lattice.plane_sites();
  result.axis_index.reserve(sites);
  if (axes_per_site_) result.axes.reserve(static_cast<std::size_t>(expected_axes(slab)));
  AxisCache cache(sites);
  for (const Slab piece : pieces_of(lattice, slab, piece_sites)) {
    const std::vector<Vector3> values = axes(piece);
    const Box box = box_of(lattice, piece);
    auto axis = values.begin();
    try {
      for (Index z = box.begin[2]; z < box.end[2]; ++z)
        for (Index y = box.begin[1]; y < box.end[1]; ++y)
          for (Index x = 0; x < box.end[0]; ++x, ++axis) {
            AxisCache::Slot& slot = cache.slot_for(*axis);
            if (!slot.holds(*axis)) {
              slot = {*axis, result.axes.size()};
              result.axes.push_back(
                  unit_axis(*axis, lattice.dim, {corner[0] + x, corner[1] + y, corner[2] + z}));
            }
            result.axis_index.push_back(*slot.entry);
          }
    } catch (const InputError& error) {
      throw InputError(files[0].string() + ": " + error.what());
    }
    require_table_fits(std::ssize(result.axes));
  }
  return result;
}

double StoredMedium::expected_axes(Slab slab) const {
  if (!axes_per_site_) {
    const std::vector<Vector3> sample = axes(sample_of(lattice));
    AxisCache cache(std::ssize(sample));
    double entries = 0;
    for (const Vector3& axis : sample) {
      AxisCache::Slot& slot = cache.slot_for(axis);
      entries += slot.holds(axis) ? 0 : 1;
      slot = {axis, 0};
    }
    constexpr double allowance = 1.25;
    axes_per_site_ = std::min(1.0, allowance * entries / static_cast<double>(sample.size()));
  }
  return *axes_per_site_ * static_cast<double>(slab.planes() * lattice.plane_sites());
}

std::unique_ptr<StoredMedium> hold_map(Map map) { return std::make_unique<HeldMap>(std::move(map)); }

std::unique_ptr<Geometry> grains_of(const StoredMedium& stored) {
  return std::make_unique<StoredGrains>(stored);
}

}  // namespace grainspec
