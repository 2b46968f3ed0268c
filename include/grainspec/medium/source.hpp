#pragma once

#include <mpi.h>

#include <memory>
#include <optional>
#include <utility>

#include "grainspec/base/attributes.hpp"
#include "grainspec/base/error.hpp"
#include "grainspec/base/files.hpp"
#include "grainspec/medium/formats/map.hpp"
#include "grainspec/medium/microstructure.hpp"

namespace grainspec {

/// How the axis of each grain is drawn.
enum class OrientationLaw {
  uniform,    ///< Isotropic.
  rotations,  ///< Turns about x, y and z by uniform angles, in random order; in 2D, one turn about z.
  watson,     ///< Density proportional to exp(concentration (n . texture_axis)^2).
  table       ///< From the rows of `orientation_table`.
};

/// "uniform", "rotations", "watson" and "table", in that order.
[[nodiscard]] const std::vector<std::string>& orientation_law_names();

/// Each field is the command-line option of its name. The medium is `input` if that is set, else Voronoi
/// grains if `voronoi` is positive, else a checkerboard. In 2D, the third entry of a size is not read.
struct MediumOptions {
  static constexpr Index most_voronoi_grains = 1000000;

  std::optional<int> dim;  ///< 3, or the file's.
  std::array<Index, 3> grains{4, 4, 4};
  std::array<Index, 3> grain_size{4, 4, 4};
  Index voronoi = 0;
  std::array<Index, 3> size{1, 1, 1};
  Path input;
  /// A medium file heeds only the crop. The frame and the crystal axis also apply to an orientation table.
  MapOptions map;
  /// In degrees. Neighbouring sites of `input` whose axes are closer belong to one grain. If it is not set,
  /// the file's grain numbers serve, and 5 where grains are needed and the file has none.
  std::optional<double> misorientation;
  std::vector<double> spacing;  ///< Empty: 1, or the file's. One value serves every direction.

  std::optional<OrientationLaw> orientations;  ///< Uniform, or the file's own axes.
  Path orientation_table;
  std::string orientation_columns;
  double concentration = 0;
  std::optional<Vector3> texture_axis;  ///< The last coordinate direction.

  std::uint64_t seed = 0;
  Index first = 0;
  Index realizations = 1;

  /// The name and the chance of each phase of generated grains, numbered from 0. "void" is void_phase.
  std::vector<std::pair<std::string, double>> fractions{};

  Index refine = 1;  ///< Splits each site of `input` into so many along each direction of more than one site.

  // These follow from the conductivities and the interface resistance, and are no options.
  bool keep_phases = false;      ///< No site is filled or refused for being of another phase, or a void.
  bool keep_unindexed = false;   ///< With keep_phases: such sites have unindexed_phase, and are not filled.
  bool with_boundaries = false;  ///< A Microstructure lists its boundaries.
};

/// What files store beside the axes, for each site of a slab. A vector is empty where the source has none.
struct SiteLabels {
  std::vector<Index> grain;
  std::vector<std::uint8_t> indexed;  ///< 0 where the site took a neighbour's axis.
  std::vector<std::int32_t> phase{};  ///< A void is void_phase even where it was filled.
};

struct SiteArrays;

/// Makes any slab of any realization. A realization depends on the options, the seed and its index alone,
/// not on how it is cut into slabs. Only the constructor with a communicator communicates: with several
/// ranks, call realize() and microstructure() inside collectively().
class MediumSource {
 public:
  /// Reads tables and vendors' maps whole; of a medium file, only its shape and a sample.
  /// @throws InputError for options or files that give no medium.
  explicit MediumSource(const MediumOptions& options, const Notify& warn = {});
  /// Collective, and throws on every rank. The first rank alone reads what is read whole, and warns. Each
  /// holds a copy of a vendor's map, so this one keeps its whole orientations only with keep_phases.
  MediumSource(const MediumOptions& options, MPI_Comm comm, const Notify& warn);
  /// The arrays stand for the medium file `options.input`, which only names them in messages.
  MediumSource(MediumOptions options, SiteArrays arrays, const Notify& warn);
  MediumSource(MediumSource&&) noexcept;
  MediumSource& operator=(MediumSource&&) noexcept;
  ~MediumSource();

  [[nodiscard]] const Lattice& lattice() const;
  /// Every realization is the same: the axes are a file's.
  [[nodiscard]] bool is_fixed() const;
  /// The memory that realize() will take for this slab; with keep_phases, microstructure().
  [[nodiscard]] double bytes(Slab slab) const;
  /// About how many entries and boundary sites that slab will have.
  [[nodiscard]] double entries(Slab slab) const;

  /// The source owns the result, and the next realize() or labels() overwrites it. While the slab stays
  /// the same, what realizations share is neither made nor read again.
  /// @throws InputError for a zero or NaN axis in this slab of a medium file, naming its site.
  [[nodiscard]] const Medium& realize(Index realization, Slab slab);
  /// The same with phases, whole orientations and boundaries, owned and overwritten likewise.
  [[nodiscard]] const Microstructure& microstructure(Index realization, Slab slab);

  /// By ascending number. Generated grains with no `fractions` have the phase 0, as has a file with none.
  [[nodiscard]] std::vector<Phase> phases() const;
  /// The mean of n n^T under the law of the axes; nothing if they are a file's.
  [[nodiscard]] std::optional<RealTensor> axis_mass() const;
  /// The sites in grains over the number of grains; 0 if there are none. The first call reads a file's.
  [[nodiscard]] double mean_grain_sites() const;

  [[nodiscard]] bool has_grains() const;
  [[nodiscard]] bool has_indexed() const;
  /// Leaves the result of realize() as it is if the arguments are the same.
  [[nodiscard]] SiteLabels labels(Index realization, Slab slab);
  /// The seed of each Voronoi grain, where the site (i, j, k) has its centre at ((i, j, k) + 1/2) spacing.
  /// Empty for other media.
  [[nodiscard]] std::vector<Vector3> seeds(Index realization) const;

  /// The resolved options that define the medium, under their own names: the seed, but not `first` or
  /// `realizations`. A file's option NAME comes with NAME-checksum. The first call reads the files through
  /// for these, so leave it to one rank where they are large.
  [[nodiscard]] const Attributes& parameters() const;
  /// For the summary and the result file: the kind of medium, and what was read, assumed or filled.
  /// The first call reads a medium file's /indexed through.
  [[nodiscard]] const Attributes& facts() const;
  /// The size and the times of each file. While they stay the same, so do the checksums.
  /// Empty where the files are so small that reading them costs nothing.
  [[nodiscard]] std::string stamp() const;
  /// Spares parameters() the reading: takes the checksums from those of a source that had the same stamp().
  void reuse_checksums(const Attributes& parameters);
  /// Every file that is read, which no output may replace.
  [[nodiscard]] std::vector<Path> files() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// `parameters` without the names of files, which their checksums stand for. Two sources make the same
/// realizations where these agree, wherever their files lie. Other entries pass through.
[[nodiscard]] Attributes by_content(Attributes parameters);

/// Writes one realization as a medium file, a few planes at a time, under a temporary name that becomes
/// `path` when the file is whole. `command` is recorded.
void write_medium_file(MediumSource& source, Index realization, const Path& path,
                       const std::string& command = "");

}  // namespace grainspec
