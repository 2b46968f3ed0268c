#include <bit>
#include <limits>
#include <numeric>

#include "medium/boundaries.hpp"
#include "medium/random.hpp"
#include "medium/voronoi_kernels.hpp"

namespace grainspec {
namespace {

/// Lengths in units of the widest spacing, so that scaling all spacings changes nothing. A direction of
/// length 1 has no extent.
struct Metric {
  Vector3 spacing{};
  Vector3 period{};

  explicit Metric(const Lattice& lattice) {
    double widest = 0;
    for (int k = 0; k < 3; ++k)
      if (lattice.size[k] > 1) widest = std::max(widest, lattice.spacing[k]);
    for (int k = 0; k < 3; ++k) {
      if (lattice.size[k] > 1) spacing[k] = lattice.spacing[k] / widest;
      period[k] = spacing[k] * static_cast<double>(lattice.size[k]);
    }
  }

  /// The side of a cube that holds one seed on average, where the box cuts the cube short if it is thinner.
  [[nodiscard]] double grain_width(Index grains) const {
    Vector3 sides = period;
    std::sort(sides.begin(), sides.end(), std::greater());
    double width = 0;
    double volume = 1;
    for (int k = 0; k < 3 && sides[k] > width; ++k) {
      volume *= sides[k];
      width = std::pow(volume / static_cast<double>(grains), 1.0 / (k + 1));
    }
    return width > 0 ? width : 1;
  }
};

/// The seeds, sorted into cells with x fastest. A seed's place in this order is its entry, so neighbouring
/// grains have their axes close together in memory.
class CellList {
 public:
  /// @param numbers Receives the grain of each entry.
  CellList(const std::vector<Vector3>& fractions, const Metric& metric, double width,
           std::vector<Index>& numbers)
      : period_(metric.period), positions_(fractions.size()) {
    for (int k = 0; k < 3; ++k) cells_[k] = std::max<Index>(1, static_cast<Index>(period_[k] / width));
    const auto cell_of = [this](const Vector3& fraction) {
      Index cell = 0;
      for (int k = 2; k >= 0; --k)
        cell = cell * cells_[k] + static_cast<Index>(fraction[k] * static_cast<double>(cells_[k]));
      return cell;
    };
    starts_.assign(cells_[0] * cells_[1] * cells_[2] + 1, 0);
    for (const Vector3& fraction : fractions) ++starts_[cell_of(fraction)];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    numbers.resize(fractions.size());
    for (Index grain = std::ssize(fractions) - 1; grain >= 0; --grain) {
      const std::uint32_t entry = --starts_[cell_of(fractions[grain])];
      numbers[entry] = grain;
      for (int k = 0; k < 3; ++k) positions_[entry][k] = fractions[grain][k] * period_[k];
    }
  }

  /// Calls `visit(position - origin, entry)` for the seeds, and their periodic images, in the cells that meet
  /// the region from origin - margin to origin + extent + margin. No site has its nearest image of a seed
  /// more than half a period away, which caps the margin.
  template <class Visit>
  void around(const Vector3& origin, const Vector3& extent, double margin, Visit visit) const {
    Sites first{};
    Sites last{};
    for (int k = 0; k < 3; ++k) {
      if (period_[k] == 0) continue;
      const double reach = std::min(margin, period_[k] / 2);
      const double density = static_cast<double>(cells_[k]) / period_[k];
      first[k] = static_cast<Index>(std::floor((origin[k] - reach) * density));
      last[k] = static_cast<Index>(std::floor((origin[k] + extent[k] + reach) * density));
    }
    Vector3 shift{};
    const auto wrap = [&](int k, Index cell) {
      const Index image = cell < 0 ? -1 : cell >= cells_[k] ? 1 : 0;
      shift[k] = static_cast<double>(image) * period_[k] - origin[k];
      return cell - image * cells_[k];
    };
    for (Index z = first[2]; z <= last[2]; ++z)
      for (Index y = first[1]; y <= last[1]; ++y) {
        const std::uint32_t* row = &starts_[(wrap(2, z) * cells_[1] + wrap(1, y)) * cells_[0]];
        for (Index x = first[0]; x <= last[0];) {
          const Index cell = wrap(0, x);
          const Index run = std::min(last[0] + 1 - x, cells_[0] - cell);
          for (std::uint32_t entry = row[cell]; entry < row[cell + run]; ++entry) {
            const Vector3& position = positions_[entry];
            visit(Vector3{position[0] + shift[0], position[1] + shift[1], position[2] + shift[2]}, entry);
          }
          x += run;
        }
      }
  }

 private:
  Vector3 period_;
  Sites cells_{};
  std::vector<std::uint32_t> starts_;
  std::vector<Vector3> positions_;
};

/// Works through blocks about one grain wide. They are fixed in the lattice, and distances are measured from
/// their corners, so a site's arithmetic is the same in every slab.
class Voronoi : public Geometry {
 public:
  Voronoi(const Lattice& lattice, Index grains, std::uint64_t seed)
      : lattice_(lattice),
        metric_(lattice),
        grains_(grains),
        seed_(seed),
        width_(metric_.grain_width(grains)) {
    for (int k = 0; k < 3; ++k) {
      if (lattice.size[k] == 1) continue;
      const double sites = std::min(1.4 * width_ / metric_.spacing[k], static_cast<double>(lattice.size[k]));
      block_[k] = static_cast<Index>(std::bit_ceil(static_cast<std::uint64_t>(std::ceil(sites))));
    }
  }

  [[nodiscard]] bool is_random() const override { return true; }
  [[nodiscard]] double table_bytes(Slab /*slab*/) const override {
    return (bytes_per_entry + 2 * sizeof(Vector3) + sizeof(std::uint32_t)) * static_cast<double>(grains_);
  }

  void locate(Index realization, Slab slab, GrainMap& map) const override {
    const CellList cells(seeds(realization), metric_, width_, map.numbers);
    const Box box = box_of(lattice_, slab);
    map.entry.resize(box.sites());
    const Index row = lattice_.size[0];
    const Index plane = row * lattice_.size[1];
    const Index first_site = slab.begin * lattice_.plane_sites();
    std::vector<Candidate> candidates;
    for (Index z = box.begin[2] / block_[2] * block_[2]; z < box.end[2]; z += block_[2])
      for (Index y = box.begin[1] / block_[1] * block_[1]; y < box.end[1]; y += block_[1])
        for (Index x = 0; x < row; x += block_[0])
          label_block(cells, {x, y, z}, box, candidates,
                      {map.entry.data(), x + row * y + plane * z - first_site, row, plane});
  }

  /// A face is normal to the line between its two seeds, each in the image that is nearest to its site.
  [[nodiscard]] std::vector<BoundarySite> boundaries(Index realization, Slab slab,
                                                     const GrainMap& map) const override {
    const std::vector<Vector3> fractions = seeds(realization);
    const auto normal = [&](const Sites& site, int direction, Index grain, Index next) {
      Vector3 line{};
      for (int k = 0; k < 3; ++k) {
        const auto image = [&](Index of, Index position) {
          const double centre = (static_cast<double>(position) + 0.5) / static_cast<double>(lattice_.size[k]);
          return fractions[of][k] + std::round(centre - fractions[of][k]);
        };
        line[k] = metric_.period[k] * (image(next, site[k] + (k == direction)) - image(grain, site[k]));
      }
      return line;
    };
    return exact_boundaries(*this, lattice_, realization, slab, map, normal);
  }

 private:
  [[nodiscard]] std::vector<Vector3> seeds(Index realization) const {
    std::vector<Vector3> fractions(grains_);
    for (Index grain = 0; grain < grains_; ++grain)
      fractions[grain] = voronoi_seed(seed_, realization, grain);
    return fractions;
  }

  void label_block(const CellList& cells, const Sites& corner, const Box& slab,
                   std::vector<Candidate>& candidates, const EntryArray& entries) const {
    const Vector3 spacing = metric_.spacing;
    Box box;
    Vector3 origin{};
    Vector3 extent{};
    for (int k = 0; k < 3; ++k) {
      box.begin[k] = std::max<Index>(slab.begin[k] - corner[k], 0);
      box.end[k] = std::min(slab.end[k] - corner[k], block_[k]);
      origin[k] = (static_cast<double>(corner[k]) + 0.5) * spacing[k];
      extent[k] = static_cast<double>(std::min(lattice_.size[k] - corner[k], block_[k]) - 1) * spacing[k];
    }
    // A seed near the centre is within `margin` of every site, so no seed beyond that can win.
    const Vector3 half{extent[0] / 2, extent[1] / 2, extent[2] / 2};
    const Vector3 centre{origin[0] + half[0], origin[1] + half[1], origin[2] + half[2]};
    double margin_squared = std::numeric_limits<double>::infinity();
    for (double reach = width_ / 2; std::isinf(margin_squared); reach *= 2)
      cells.around(centre, {}, reach, [&margin_squared, half](const Vector3& seed, std::uint32_t /*entry*/) {
        const Vector3 farthest{std::abs(seed[0]) + half[0], std::abs(seed[1]) + half[1],
                               std::abs(seed[2]) + half[2]};
        margin_squared = std::min(margin_squared, dot(farthest, farthest));
      });
    const double slack = 1e-12 * (margin_squared + width_ * width_);
    std::size_t count = 0;
    cells.around(origin, extent, std::sqrt(margin_squared + slack),
                 [&](const Vector3& seed, std::uint32_t entry) {
                   if (count == candidates.size()) candidates.resize(2 * count + 1);
                   candidates[count++] = {
                       {-2 * spacing[0] * seed[0], -2 * spacing[1] * seed[1], -2 * spacing[2] * seed[2]},
                       dot(seed, seed),
                       entry};
                 });
    label_nearest(candidates, count, box, spacing, slack, entries);
  }

  Lattice lattice_;
  Metric metric_;
  Index grains_;
  std::uint64_t seed_;
  double width_;
  Sites block_{1, 1, 1};
};

}  // namespace

Vector3 voronoi_seed(std::uint64_t seed, Index realization, Index grain) {
  const auto numbers = RandomStream{seed, realization, RandomStream::Purpose::position}.uniforms(grain);
  return {numbers[0], numbers[1], numbers[2]};
}

std::unique_ptr<Geometry> voronoi(const Lattice& lattice, Index grains, std::uint64_t seed) {
  return std::make_unique<Voronoi>(lattice, grains, seed);
}

}  // namespace grainspec
