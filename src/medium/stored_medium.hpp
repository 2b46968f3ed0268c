#pragma once

#include "grainspec/medium/source.hpp"
#include "medium/geometry.hpp"

namespace grainspec {

/// A medium that a file gives site by site. Each reader returns a value for each site of a slab.
class StoredMedium {
 public:
  virtual ~StoredMedium() = default;

  /// Not yet checked or normalised.
  [[nodiscard]] virtual std::vector<Vector3> axes(Slab slab) const = 0;
  [[nodiscard]] virtual std::vector<std::uint8_t> indexed(Slab slab) const = 0;
  [[nodiscard]] virtual MapFacts facts() const = 0;
  [[nodiscard]] std::vector<Index> grains(Slab slab) const;

  /// A slab with unit axes, in which sites with equal axes mostly share an entry.
  /// @throws InputError for a zero or NaN axis, naming the file and the site.
  [[nodiscard]] Medium medium(Slab slab) const;
  /// The size of that medium's table, foretold from a sample.
  [[nodiscard]] double expected_axes(Slab slab) const;

  /// Replaces the file's grains by the regions that are joined through faces across which the axis turns by
  /// less than `degrees`. The lattice does not wrap. They are numbered from 0 in the order of their first
  /// sites, and take four bytes for each site of the whole lattice. Returns their count.
  Index find_grains(double degrees);

  Lattice lattice;
  Sites corner{};  ///< Where the lattice starts in the file, for messages.
  std::vector<Path> files;
  bool has_grains = false;
  bool has_indexed = false;

 private:
  [[nodiscard]] virtual std::vector<Index> stored_grains(Slab slab) const = 0;

  std::vector<std::uint32_t> found_grains_;
  mutable std::optional<double> axes_per_site_;
};

/// Sites in a piece that is read or written at once.
inline constexpr Index piece_sites = Index{1} << 18;

inline constexpr const char* medium_format = "grainspec-medium";
inline constexpr Index medium_format_version = 1;

/// Whether `path` is an HDF5 file of no other program's format.
[[nodiscard]] bool is_medium_file(const Path& path);
/// Keeps the file open, and reads only what is asked for.
[[nodiscard]] std::unique_ptr<StoredMedium> open_medium_file(const Path& path, const Crop& crop);
[[nodiscard]] std::unique_ptr<StoredMedium> hold_map(Map map);

/// The grains of `stored`, which must outlive the result.
[[nodiscard]] std::unique_ptr<Geometry> grains_of(const StoredMedium& stored);

}  // namespace grainspec
