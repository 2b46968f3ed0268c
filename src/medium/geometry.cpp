#include "medium/geometry.hpp"

#include <limits>
#include <numeric>

#include "grainspec/base/error.hpp"
#include "medium/boundaries.hpp"

namespace grainspec {
namespace {

class Checkerboard : public Geometry {
 public:
  Checkerboard(const Lattice& lattice, const Sites& grain_size)
      : lattice_(lattice), grain_size_(grain_size) {}

  [[nodiscard]] double table_bytes(Slab slab) const override {
    return bytes_per_entry * static_cast<double>(grains_in(box_of(lattice_, slab)).sites());
  }

  void locate(Index /*realization*/, Slab slab, GrainMap& map) const override {
    const Box box = box_of(lattice_, slab);
    const Box grains = grains_in(box);
    require_table_fits(grains.sites());
    const auto row_start = [&grains, rows = lattice_.size[1] / grain_size_[1]](Index y, Index z) {
      return (z * rows + y) * grains.length(0);
    };
    // A slab's grains have consecutive numbers, as its sites have.
    const Index first = row_start(grains.begin[1], grains.begin[2]);
    map.numbers.resize(grains.sites());
    std::iota(map.numbers.begin(), map.numbers.end(), first);
    map.entry.resize(box.sites());
    auto site = map.entry.begin();
    for (Index z = box.begin[2]; z < box.end[2]; ++z)
      for (Index y = box.begin[1]; y < box.end[1]; ++y) {
        const Index start = row_start(y / grain_size_[1], z / grain_size_[2]) - first;
        for (Index x = 0; x < grains.length(0); ++x)
          site = std::fill_n(site, grain_size_[0], static_cast<std::uint32_t>(start + x));
      }
  }

  [[nodiscard]] std::vector<BoundarySite> boundaries(Index realization, Slab slab,
                                                     const GrainMap& map) const override {
    return exact_boundaries(*this, lattice_, realization, slab, map,
                            [](const Sites& /*site*/, int k, Index /*grain*/, Index /*next*/) {
                              Vector3 normal{};
                              normal[k] = 1;
                              return normal;
                            });
  }

 private:
  [[nodiscard]] Box grains_in(Box box) const {
    for (int k = 0; k < 3; ++k) {
      box.begin[k] /= grain_size_[k];
      box.end[k] = (box.end[k] + grain_size_[k] - 1) / grain_size_[k];
    }
    return box;
  }

  Lattice lattice_;
  Sites grain_size_;
};

}  // namespace

Box box_of(const Lattice& lattice, Slab slab) {
  Box box{{}, lattice.size};
  box.begin[lattice.slab_direction()] = slab.begin;
  box.end[lattice.slab_direction()] = slab.end;
  return box;
}

Slab first_piece(const Lattice& lattice, Slab slab, Index sites) {
  return {slab.begin, std::min(slab.begin + std::max<Index>(1, sites / lattice.plane_sites()), slab.end)};
}

std::vector<Slab> pieces_of(const Lattice& lattice, Slab slab, Index sites) {
  std::vector<Slab> pieces;
  for (; slab.planes() > 0; slab.begin = pieces.back().end)
    pieces.push_back(first_piece(lattice, slab, sites));
  return pieces;
}

void require_table_fits(Index entries) {
  if (entries >= std::numeric_limits<std::uint32_t>::max())
    throw InputError("one rank cannot hold 2^32 different axes; use a larger `group-size`");
}

std::string site_text(const Sites& site, int dim) {
  return "x=" + std::to_string(site[0]) + ", y=" + std::to_string(site[1]) +
         (dim == 3 ? ", z=" + std::to_string(site[2]) : "");
}

Vector3 unit_axis(Vector3 axis, int dim, const Sites& site) {
  // An axis that is a unit vector to rounding stays bit for bit, so a written medium solves as it did.
  if (std::abs(dot(axis, axis) - 1) < 4e-15) return axis;
  const bool finite = std::isfinite(axis[0]) && std::isfinite(axis[1]) && std::isfinite(axis[2]);
  const double largest = std::max({std::abs(axis[0]), std::abs(axis[1]), std::abs(axis[2])});
  if (!finite || largest == 0)
    throw InputError("the axis at site " + site_text(site, dim) +
                     (finite ? " is zero" : " is NaN or infinite"));
  for (double& component : axis) component /= largest;
  const double length = std::sqrt(dot(axis, axis));
  for (double& component : axis) component /= length;
  return axis;
}

Lattice with_spacing(Lattice lattice, const std::vector<double>& values, const std::string& name) {
  const Index count = std::ssize(values);
  if (count != 1 && count != lattice.dim && (count != 2 || lattice.size[2] > 1))
    throw InputError(name + " has " + std::to_string(count) + " values, but the lattice " +
                     size_text(lattice) + " has " + std::to_string(lattice.dim) + " directions");
  for (int k = 0; k < lattice.dim; ++k) lattice.spacing[k] = values[k < count ? k : 0];
  try {
    validate(lattice);
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  }
  return lattice;
}

std::unique_ptr<Geometry> checkerboard(const Lattice& lattice, const Sites& grain_size) {
  return std::make_unique<Checkerboard>(lattice, grain_size);
}

}  // namespace grainspec
