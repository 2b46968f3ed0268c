#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "grainspec/medium/microstructure.hpp"

namespace grainspec {

/// A position or an extent in sites, along x, y and z.
using Sites = std::array<Index, 3>;

/// The sites begin[k] ... end[k] - 1 along each direction.
struct Box {
  Sites begin{};
  Sites end{};

  [[nodiscard]] Index length(int k) const { return end[k] - begin[k]; }
  [[nodiscard]] Index sites() const { return length(0) * length(1) * length(2); }
};

[[nodiscard]] Box box_of(const Lattice& lattice, Slab slab);

/// As many of the first planes of `slab` as `sites` sites allow, and at least one.
[[nodiscard]] Slab first_piece(const Lattice& lattice, Slab slab, Index sites);
/// Cuts the whole of `slab` into such pieces.
[[nodiscard]] std::vector<Slab> pieces_of(const Lattice& lattice, Slab slab, Index sites);

/// @throws InputError unless 32 bits can number the entries of a slab's table.
void require_table_fits(Index entries);

/// "x=3, y=0", and ", z=1" in 3D.
[[nodiscard]] std::string site_text(const Sites& site, int dim);

/// `axis` at unit length. @throws InputError that names `site` if it is zero, NaN or infinite.
[[nodiscard]] Vector3 unit_axis(Vector3 axis, int dim, const Sites& site);

/// `lattice` with a spacing from one value, or one for each direction; z may be left out if it has one site.
/// @throws InputError, which starts with `name`, for another count or a value that will not do.
[[nodiscard]] Lattice with_spacing(Lattice lattice, const std::vector<double>& values,
                                   const std::string& name);

/// The grains of one slab.
struct GrainMap {
  std::vector<Index> numbers;        ///< A table that holds each grain of the slab once, and perhaps others.
  std::vector<std::uint32_t> entry;  ///< For each site, its entry of `numbers`.
  /// For each of `numbers`, where a file gives the phases. A grain then has an entry for each of its own.
  std::vector<std::int32_t> phases{};
};

inline constexpr double bytes_per_entry = sizeof(Index) + sizeof(Vector3);

/// Where the grains lie.
class Geometry {
 public:
  virtual ~Geometry() = default;

  /// The grains lie elsewhere in each realization.
  [[nodiscard]] virtual bool is_random() const { return false; }
  /// The memory for a slab's table, with an axis for each entry, and for making it.
  [[nodiscard]] virtual double table_bytes(Slab slab) const = 0;
  /// Overwrites `map`, in the storage that it has.
  virtual void locate(Index realization, Slab slab, GrainMap& map) const = 0;
  /// @param map What locate() gave.
  [[nodiscard]] virtual std::vector<BoundarySite> boundaries(Index realization, Slab slab,
                                                             const GrainMap& map) const = 0;
};

/// Boxes of `grain_size` sites, numbered with x fastest.
[[nodiscard]] std::unique_ptr<Geometry> checkerboard(const Lattice& lattice, const Sites& grain_size);

/// Each site belongs to the seed that is nearest to its centre in the periodic box. Distance along a
/// direction of length 1 does not count.
[[nodiscard]] std::unique_ptr<Geometry> voronoi(const Lattice& lattice, Index grains, std::uint64_t seed);
/// The seed of a Voronoi grain, in fractions of the box.
[[nodiscard]] Vector3 voronoi_seed(std::uint64_t seed, Index realization, Index grain);

}  // namespace grainspec
