#pragma once

#include "grainspec/medium/source.hpp"
#include "medium/geometry.hpp"

namespace grainspec {

/// A medium that a file gives site by site. Each reader returns a value for each site of a slab, or nothing
/// if the file has none.
class StoredMedium {
 public:
  virtual ~StoredMedium() = default;

  /// Not yet checked or normalised.
  [[nodiscard]] virtual std::vector<Vector3> axes(Slab slab) const = 0;
  [[nodiscard]] virtual std::vector<Quaternion> orientations(Slab slab) const = 0;
  [[nodiscard]] virtual std::vector<std::int32_t> site_phases(Slab slab) const = 0;
  [[nodiscard]] virtual std::vector<std::uint8_t> indexed(Slab slab) const = 0;
  [[nodiscard]] std::vector<Index> grains(Slab slab) const;
  [[nodiscard]] virtual MapFacts facts() const = 0;
  [[nodiscard]] virtual bool has_voids() const;
  /// By ascending number. The first call may read the phases of all sites.
  [[nodiscard]] const std::vector<Phase>& phases() const;

  /// A slab with unit axes, in which equal sites mostly share an entry. It has no boundaries, and may lack
  /// phases and orientations unless `whole`.
  /// @throws InputError for a zero or NaN axis or orientation, naming the file and the site.
  [[nodiscard]] Microstructure read(Slab slab, bool whole) const;
  /// The entries of such a slab, foretold from a sample.
  [[nodiscard]] double expected_entries(Slab slab) const;

  /// Replaces the file's grains by the regions that are joined through faces across which the axis turns by
  /// less than `degrees`, and a phase that is kept stays the same. The lattice does not wrap. They are
  /// numbered from 0 in the order of their first sites, and take four bytes for each site of the whole
  /// lattice. Returns their count.
  Index find_grains(double degrees);
  /// Leaves out the void and unindexed sites that are kept.
  [[nodiscard]] virtual double mean_grain_sites() const;

  Lattice lattice;
  Sites corner{};  ///< Where the lattice starts in the file, for messages.
  std::vector<Path> files;
  bool has_grains = false;
  bool has_indexed = false;
  bool has_axes = true;  ///< If not, the orientations give them, or else they are stand-ins.
  bool has_orientations = false;
  bool has_phases = false;
  bool keeps_phases = false;
  Vector3 crystal_axis{0, 0, 1};  ///< A unit vector.
  mutable std::vector<Phase> known_phases;

 private:
  [[nodiscard]] virtual std::vector<Index> stored_grains(Slab slab) const = 0;
  [[nodiscard]] virtual std::vector<Phase> find_phases() const { return known_phases; }
  /// As the file has them.
  [[nodiscard]] Microstructure distinct_sites(Slab slab, bool whole) const;
  void normalise(Microstructure& part) const;

  std::vector<std::uint32_t> found_grains_;
  mutable std::optional<double> entries_per_site_;
};

/// Sites in a piece that is read or written at once.
inline constexpr Index piece_sites = Index{1} << 18;
/// One piece from the middle of the lattice.
[[nodiscard]] Slab sample_of(const Lattice& lattice);

inline constexpr const char* medium_format = "grainspec-medium";
inline constexpr Index medium_format_version = 1;

/// Whether `path` is an HDF5 file of no other program's format.
[[nodiscard]] bool is_medium_file(const Path& path);
/// Keeps the file `options.input` open, and reads only what is asked for.
[[nodiscard]] std::unique_ptr<StoredMedium> open_medium_file(const MediumOptions& options,
                                                             const Notify& warn);
[[nodiscard]] std::unique_ptr<StoredMedium> hold_map(Map map);
/// The whole of `stored`, with each unindexed site filled from the nearest that has a phase.
[[nodiscard]] Map filled_map(const StoredMedium& stored, double max_fill);

/// Each site split into `factor` along each direction of more than one site.
[[nodiscard]] std::unique_ptr<StoredMedium> refined(std::unique_ptr<StoredMedium> coarse, Index factor);

/// The grains of `stored`, which must outlive the result.
[[nodiscard]] std::unique_ptr<Geometry> grains_of(const StoredMedium& stored);

}  // namespace grainspec
