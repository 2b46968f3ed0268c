#include "medium/stored_medium.hpp"

#include <bit>
#include <cstring>
#include <limits>

#include "medium/formats/rotation.hpp"

namespace grainspec {
namespace {

/// What a file has of some sites, or a slab of its entries. A vector may be empty.
struct Values {
  std::vector<Vector3> axes;
  std::vector<Quaternion> orientations;
  std::vector<std::int32_t> phases;
};

/// Gives sites of the same bits the same entry. It remembers only recent ones: what it has forgotten costs a
/// second entry.
class EntryTable {
 public:
  explicit EntryTable(Index sites)
      : slots_(std::bit_ceil(static_cast<std::size_t>(std::clamp<Index>(sites, 1, Index{1} << 16))), unused) {
  }

  std::uint32_t entry_of(const Values& sites, std::size_t site) {
    if (count_ > 0 && holds(last_, sites, site)) return last_;
    std::uint32_t& slot = slots_[(hash_of(sites, site) >> 32) & (slots_.size() - 1)];
    if (slot == unused || !holds(slot, sites, site)) {
      require_table_fits(Index{count_} + 1);
      slot = count_++;
      if (!sites.axes.empty()) entries.axes.push_back(sites.axes[site]);
      if (!sites.orientations.empty()) entries.orientations.push_back(sites.orientations[site]);
      if (!sites.phases.empty()) entries.phases.push_back(sites.phases[site]);
    }
    return last_ = slot;
  }
  [[nodiscard]] std::size_t size() const { return count_; }

  Values entries;

 private:
  static constexpr std::uint32_t unused = std::numeric_limits<std::uint32_t>::max();

  static std::uint64_t hash_of(const Values& sites, std::size_t site) {
    std::uint64_t hash = 0;
    const auto mix = [&hash](double value) {
      const auto word = std::bit_cast<std::uint64_t>(value);
      hash = (std::rotl(hash, 23) ^ word ^ (word >> 32)) * 0x9e3779b97f4a7c15;
    };
    if (!sites.axes.empty()) std::for_each(sites.axes[site].begin(), sites.axes[site].end(), mix);
    if (!sites.orientations.empty())
      std::for_each(sites.orientations[site].begin(), sites.orientations[site].end(), mix);
    if (!sites.phases.empty()) mix(sites.phases[site]);
    return hash;
  }

  [[nodiscard]] bool holds(std::uint32_t entry, const Values& sites, std::size_t site) const {
    const auto same = [=](const auto& table, const auto& values) {
      return values.empty() || std::memcmp(static_cast<const void*>(&table[entry]),
                                           static_cast<const void*>(&values[site]), sizeof values[0]) == 0;
    };
    return same(entries.axes, sites.axes) && same(entries.orientations, sites.orientations) &&
           same(entries.phases, sites.phases);
  }

  std::vector<std::uint32_t> slots_;
  std::uint32_t count_ = 0;
  std::uint32_t last_ = 0;
};

/// One that has unit length to rounding stays bit for bit, so a written medium solves as it did.
std::optional<Quaternion> unit_quaternion(const Quaternion& q) {
  const bool is_unit = std::abs(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3] - 1) < 4e-15;
  return is_unit ? q : formats::normalised(q);
}

}  // namespace

Slab sample_of(const Lattice& lattice) {
  const Index planes = first_piece(lattice, slab_of(lattice), piece_sites / 4).planes();
  const Index begin = (lattice.planes() - planes) / 2;
  return {begin, begin + planes};
}

const std::vector<Phase>& StoredMedium::phases() const {
  if (known_phases.empty()) known_phases = find_phases();
  return known_phases;
}

bool StoredMedium::has_voids() const {
  return std::any_of(phases().begin(), phases().end(), [](const Phase& p) { return p.number == void_phase; });
}

Microstructure StoredMedium::distinct_sites(Slab slab, bool whole) const {
  const Index sites = slab.planes() * lattice.plane_sites();
  const bool with_orientations = has_orientations && (whole || !has_axes);
  EntryTable table(sites);
  if (entries_per_site_) {
    const auto expected = static_cast<std::size_t>(expected_entries(slab));
    table.entries.axes.reserve(expected);
    if (with_orientations) table.entries.orientations.reserve(expected);
  }
  std::vector<std::uint32_t> index;
  index.reserve(sites);
  for (const Slab piece : pieces_of(lattice, slab, piece_sites)) {
    Values values;
    if (has_axes) values.axes = axes(piece);
    if (with_orientations) values.orientations = orientations(piece);
    if (whole) values.phases = site_phases(piece);
    for (Index site = 0, end = piece.planes() * lattice.plane_sites(); site < end; ++site)
      index.push_back(table.entry_of(values, site));
  }
  table.entries.axes.resize(table.size());
  return {{lattice, slab, std::move(table.entries.axes), std::move(index)},
          std::move(table.entries.phases),
          std::move(table.entries.orientations)};
}

void StoredMedium::normalise(Microstructure& part) const {
  const std::vector<std::uint32_t>& index = part.medium.axis_index;
  const auto first_site = [&](std::size_t entry) {
    Sites site = lattice.coordinates(part.medium.slab.begin * lattice.plane_sites() +
                                     (std::find(index.begin(), index.end(), entry) - index.begin()));
    for (int k = 0; k < 3; ++k) site[k] += corner[k];
    return site;
  };
  const auto lacks = [&](std::size_t entry, bool Phase::*what) {
    return !part.phases.empty() && std::any_of(phases().begin(), phases().end(), [&](const Phase& phase) {
      return phase.number == part.phases[entry] && !(phase.*what);
    });
  };
  const Vector3 stand_in = lattice.dim == 2 ? Vector3{1, 0, 0} : crystal_axis;
  for (std::size_t entry = 0; entry < part.medium.axes.size(); ++entry) {
    Vector3& axis = part.medium.axes[entry];
    if (!has_axes) axis = stand_in;
    if (!part.orientations.empty()) {
      const auto turn = unit_quaternion(part.orientations[entry]);
      if (!turn && !(lacks(entry, &Phase::has_orientations) && (keeps_phases || has_axes)))
        throw InputError("the orientation at site " + site_text(first_site(entry), 3) +
                         " is zero, NaN or infinite");
      part.orientations[entry] = turn.value_or(formats::no_turn);
      if (!has_axes) axis = formats::rotated(part.orientations[entry], crystal_axis);
    }
    if (std::abs(dot(axis, axis) - 1) < 4e-15) continue;
    if (const auto unit = formats::normalised(axis))
      axis = *unit;
    else
      axis = keeps_phases && lacks(entry, &Phase::has_axes) ? stand_in
                                                            : unit_axis(axis, lattice.dim, first_site(entry));
  }
}

Microstructure StoredMedium::read(Slab slab, bool whole) const {
  Microstructure part = distinct_sites(slab, whole || keeps_phases);
  try {
    normalise(part);
  } catch (const InputError& error) {
    throw InputError(files[0].string() + ": " + error.what());
  }
  return part;
}

double StoredMedium::expected_entries(Slab slab) const {
  if (!entries_per_site_) {
    const Medium sample = distinct_sites(sample_of(lattice), keeps_phases).medium;
    constexpr double allowance = 1.25;
    entries_per_site_ = std::min(
        1.0, allowance * static_cast<double>(sample.axes.size()) / static_cast<double>(sample.local_sites()));
  }
  return *entries_per_site_ * static_cast<double>(slab.planes() * lattice.plane_sites());
}

}  // namespace grainspec
