#include "medium/boundaries.hpp"

namespace grainspec {
namespace {

/// A bond that grazes a boundary would otherwise get any resistance.
constexpr double least_cosine = 0.05;

double cosine_of(const Vector3& normal, int k) {
  const double length = std::sqrt(dot(normal, normal));
  return length > 0 ? std::clamp(std::abs(normal[k]) / length, least_cosine, 1.0) : 1;
}

/// Appends the boundary sites of `piece`, of which the first is numbered `first`.
/// @param grain_at Takes a site counted from the piece's first, and knows one plane beyond its last.
template <class GrainAt>
void find_bonds(const Lattice& lattice, Slab piece, Index first, GrainAt grain_at, const NormalAt& normal,
                std::vector<BoundarySite>& found) {
  const Box box = box_of(lattice, piece);
  const Sites stride{1, lattice.size[0], lattice.size[0] * lattice.size[1]};
  const int cut = lattice.slab_direction();
  Index site = 0;
  for (Sites at = box.begin; at[2] < box.end[2]; ++at[2])
    for (at[1] = box.begin[1]; at[1] < box.end[1]; ++at[1])
      for (at[0] = 0; at[0] < box.end[0]; ++at[0], ++site) {
        const Index grain = grain_at(site);
        for (int k = 0; k < 3; ++k) {
          const bool wraps = k != cut && at[k] + 1 == lattice.size[k];
          const Index next = grain_at(site + (wraps ? -at[k] : 1) * stride[k]);
          if (next == grain) continue;
          if (found.empty() || found.back().site != first + site) found.push_back({first + site});
          found.back().cosines[k] = cosine_of(normal(at, k, grain, next), k);
        }
      }
}

Index wrapped(Index position, Index length) { return (position % length + length) % length; }

/// The grains of some planes and of those around them, on the periodic lattice.
class Surroundings {
 public:
  static constexpr int reach = 4;  ///< Nearly three widths of the Gaussian.

  Surroundings(const Lattice& lattice, Slab piece, const std::function<std::vector<Index>(Slab)>& grains_of)
      : lattice_(lattice), first_plane_(piece.begin - reach) {
    const Index end = piece.end + reach + 1;
    grains_.reserve((end - first_plane_) * lattice.plane_sites());
    for (Index plane = first_plane_; plane < end;) {
      const Index begin = wrapped(plane, lattice.planes());
      const Slab run{begin, std::min(begin + end - plane, lattice.planes())};
      const std::vector<Index> more = grains_of(run);
      grains_.insert(grains_.end(), more.begin(), more.end());
      plane += run.planes();
    }
  }

  [[nodiscard]] Index grain_at(Index site) const { return grains_[site + reach * lattice_.plane_sites()]; }

  [[nodiscard]] Vector3 normal(const Sites& site, int direction, Index grain, Index next) const {
    const Line x = line(site, 0, direction), y = line(site, 1, direction), z = line(site, 2, direction);
    Vector3 gradient{};
    for (int k = 0; k < z.count; ++k)
      for (int j = 0; j < y.count; ++j) {
        const Index* row = &grains_[z.offsets[k] + y.offsets[j]];
        double sum = 0, slope = 0;
        for (int i = 0; i < x.count; ++i) {
          const Index other = row[x.offsets[i]];
          const double sign = (other == next) - (other == grain);
          sum += sign * x.taps[i].weight;
          slope += sign * x.taps[i].slope;
        }
        gradient[0] += slope * y.taps[j].weight * z.taps[k].weight;
        gradient[1] += sum * y.taps[j].slope * z.taps[k].weight;
        gradient[2] += sum * y.taps[j].weight * z.taps[k].slope;
      }
    constexpr double rounding = 1e-10;  // Between layers one site thick, nothing else is left.
    for (int k = 0; k < 3; ++k)
      gradient[k] = std::abs(gradient[k]) < rounding ? 0 : gradient[k] / lattice_.spacing[k];
    return gradient;
  }

 private:
  struct Tap {
    double weight = 1;
    double slope = 0;
  };
  using Taps = std::array<Tap, 2 * reach + 2>;
  struct Line {
    int count = 1;
    Taps taps{};
    std::array<Index, 2 * reach + 2> offsets{};
  };

  /// The Gaussian and its derivative about `centre`, scaled to be exact for a linear function.
  static Taps taps_about(double centre, int count) {
    constexpr double width = 1.5;
    Taps taps{};
    double mass = 0, moment = 0;
    for (int i = 0; i < count; ++i) {
      const double distance = i - reach - centre;
      const double weight = std::exp(-distance * distance / (2 * width * width));
      taps[i] = {weight, distance * weight};
      mass += weight;
      moment += distance * distance * weight;
    }
    for (Tap& tap : taps) tap = {tap.weight / mass, tap.slope / moment};
    return taps;
  }

  [[nodiscard]] Line line(const Sites& site, int k, int direction) const {
    static const Taps across = taps_about(0, 2 * reach + 1), along = taps_about(0.5, 2 * reach + 2);
    const Index length = lattice_.size[k];
    const bool is_cut = k == lattice_.slab_direction();
    if (length == 1 && !is_cut) return {};
    Line result{2 * reach + 1 + (k == direction), k == direction ? along : across};
    const Index stride = k == 0 ? 1 : k == 1 ? lattice_.size[0] : lattice_.size[0] * lattice_.size[1];
    Index position = is_cut ? site[k] - reach - first_plane_ : wrapped(site[k] - reach, length);
    for (int i = 0; i < result.count; ++i) {
      result.offsets[i] = position * stride;
      if (++position == length && !is_cut) position = 0;
    }
    return result;
  }

  const Lattice& lattice_;
  Index first_plane_;
  std::vector<Index> grains_;
};

}  // namespace

std::vector<BoundarySite> exact_boundaries(const Geometry& geometry, const Lattice& lattice,
                                           Index realization, Slab slab, const GrainMap& map,
                                           const NormalAt& normal) {
  GrainMap beyond;
  const Index plane = slab.end % lattice.planes();
  geometry.locate(realization, {plane, plane + 1}, beyond);
  const auto grain_at = [&, sites = std::ssize(map.entry)](Index site) {
    return site < sites ? map.numbers[map.entry[site]] : beyond.numbers[beyond.entry[site - sites]];
  };
  std::vector<BoundarySite> found;
  find_bonds(lattice, slab, 0, grain_at, normal, found);
  return found;
}

std::vector<BoundarySite> smoothed_boundaries(const Lattice& lattice, Slab slab,
                                              const std::function<std::vector<Index>(Slab)>& grains_of) {
  std::vector<BoundarySite> found;
  for (const Slab piece : pieces_of(lattice, slab, std::max(Index{1} << 18, 16 * lattice.plane_sites()))) {
    const Surroundings near(lattice, piece, grains_of);
    find_bonds(
        lattice, piece, (piece.begin - slab.begin) * lattice.plane_sites(),
        [&near](Index site) { return near.grain_at(site); },
        [&near](const Sites& site, int k, Index grain, Index next) {
          return near.normal(site, k, grain, next);
        },
        found);
  }
  return found;
}

}  // namespace grainspec
