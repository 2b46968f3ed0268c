#include "grainspec/medium/source.hpp"

#include <fmt/format.h>

#include "grainspec/base/mpi.hpp"
#include "medium/array_medium.hpp"
#include "medium/checksums.hpp"
#include "medium/formats/rotation.hpp"
#include "medium/recipe.hpp"

namespace grainspec {

/// A recipe, and the slab that was last made by it.
struct MediumSource::State : Recipe {
  using Recipe::Recipe;

  bool has_checksums = false;
  bool has_input_facts = false;
  std::optional<double> mean_grain_sites;

  Microstructure made;
  GrainMap grains;            ///< Its entries are lent to `made`.
  std::optional<Index> held;  ///< The realization in `made`.
  bool is_whole = false;      ///< Not only the axes are made.
  bool has_boundaries = false;

  void make(Index realization, Slab slab, bool whole) {
    require_within(slab);
    const bool same_slab = held && made.medium.slab == slab;
    if (same_slab && (is_fixed() || held == realization) && (is_whole || !whole)) return;
    const bool same_grains = same_slab && !(geometry && geometry->is_random());
    const bool same_axes = same_slab && held == realization;
    held.reset();
    if (is_fixed() || slab.planes() == 0) {
      made = {{lattice, slab, {}, {}}};
      if (is_fixed()) made = stored->read(slab, whole);
      has_boundaries = false;
    } else {
      if (!same_grains && !same_axes) locate_grains(realization, slab);
      if (!same_axes) draw_axes(realization);
      if (whole) draw_phases(realization);
      if (whole && lattice.dim == 3) draw_orientations(realization);
    }
    if (whole && options.with_boundaries && !has_boundaries && slab.planes() > 0)
      find_boundaries(realization);
    held = realization;
    is_whole = whole;
  }

  void locate_grains(Index realization, Slab slab) {
    grains.entry = std::move(made.medium.axis_index);
    geometry->locate(realization, slab, grains);
    made.medium.axis_index = std::move(grains.entry);
    made.medium.lattice = lattice;
    made.medium.slab = slab;
    has_boundaries = false;
  }

  void find_boundaries(Index realization) {
    made.boundaries = {};
    grains.entry = std::move(made.medium.axis_index);
    made.boundaries = geometry->boundaries(realization, made.medium.slab, grains);
    made.medium.axis_index = std::move(grains.entry);
    has_boundaries = true;
  }

  void draw_axes(Index realization) {
    const RandomStream random{options.seed, realization, RandomStream::Purpose::axis};
    made.medium.axes.resize(grains.numbers.size());
    std::transform(grains.numbers.begin(), grains.numbers.end(), made.medium.axes.begin(),
                   [&](Index grain) { return axis_law(random, grain); });
  }

  [[nodiscard]] std::int32_t phase_of(Index realization, Index grain) const {
    const RandomStream random{options.seed, realization, RandomStream::Purpose::phase};
    return phase_law ? drawn_phases[phase_law(random, grain)].number : 0;
  }

  void draw_phases(Index realization) {
    made.phases = grains.phases;
    if (phase_law)
      for (const Index grain : grains.numbers) made.phases.push_back(phase_of(realization, grain));
  }

  void draw_orientations(Index realization) {
    const RandomStream rows{options.seed, realization, RandomStream::Purpose::axis};
    const RandomStream twists{options.seed, realization, RandomStream::Purpose::twist};
    const Vector3 crystal_axis = formats::unit_crystal_axis(options.map.crystal_axis);
    made.orientations.resize(grains.numbers.size());
    for (std::size_t entry = 0; entry < grains.numbers.size(); ++entry) {
      const Index grain = grains.numbers[entry];
      made.orientations[entry] =
          orientation_law ? orientation_law(rows, grain)
                          : twisted_onto(crystal_axis, made.medium.axes[entry], twists.uniforms(grain)[0]);
    }
  }

  void require_within(Slab slab) const {
    if (slab.begin < 0 || slab.end < slab.begin || slab.end > lattice.planes())
      throw std::out_of_range("the slab does not lie within the lattice");
  }
};

MediumSource::MediumSource(const MediumOptions& options, const Notify& warn)
    : state_(std::make_unique<State>(options, read_inputs(options, true, warn), warn)) {}

MediumSource::MediumSource(const MediumOptions& options, MPI_Comm comm, const Notify& warn) {
  const bool is_first = rank_of(comm) == 0;
  Inputs inputs;
  collectively(comm, [&] {
    if (is_first) inputs = read_inputs(options, options.keep_phases, warn);
  });
  broadcast(comm, inputs);
  collectively(comm, [&] {
    state_ = std::make_unique<State>(options, std::move(inputs), is_first ? warn : Notify());
  });
}

MediumSource::MediumSource(MediumOptions options, SiteArrays arrays, const Notify& warn) {
  if (options.input.empty()) options.input = "the medium";
  state_ = std::make_unique<State>(options, inputs_of(std::move(arrays), options), warn);
  state_->has_checksums = true;  // There is no file to take one of.
}

MediumSource::MediumSource(MediumSource&&) noexcept = default;
MediumSource& MediumSource::operator=(MediumSource&&) noexcept = default;
MediumSource::~MediumSource() = default;

const Lattice& MediumSource::lattice() const { return state_->lattice; }
bool MediumSource::is_fixed() const { return state_->is_fixed(); }
bool MediumSource::has_grains() const { return !state_->stored || state_->stored->has_grains; }
bool MediumSource::has_indexed() const { return state_->stored && state_->stored->has_indexed; }

namespace {

/// A grain w sites wide has about 4/w of them on a boundary.
double boundary_share(const MediumSource& source, const MediumOptions& options) {
  if (!options.with_boundaries) return 0;
  const int directions = source.lattice().size[2] > 1 ? 3 : 2;
  return std::min(1.0, 4 / std::pow(std::max(1.0, source.mean_grain_sites()), 1.0 / directions));
}

}  // namespace

double MediumSource::bytes(Slab slab) const {
  const State& state = *state_;
  const auto sites = static_cast<double>(slab.planes() * lattice().plane_sites());
  double table =
      is_fixed() ? sizeof(Vector3) * state.stored->expected_entries(slab) : state.geometry->table_bytes(slab);
  if (state.options.keep_phases)  // An entry grows by a quaternion and a phase.
    table *=
        1 + (sizeof(Quaternion) + sizeof(std::int32_t)) / (is_fixed() ? sizeof(Vector3) : bytes_per_entry);
  return table +
         (sizeof(BoundarySite) * boundary_share(*this, state.options) + sizeof(std::uint32_t)) * sites;
}

double MediumSource::entries(Slab slab) const {
  const State& state = *state_;
  const auto sites = static_cast<double>(slab.planes() * lattice().plane_sites());
  return (is_fixed() ? state.stored->expected_entries(slab)
                     : state.geometry->table_bytes(slab) / bytes_per_entry) +
         boundary_share(*this, state.options) * sites;
}

const Medium& MediumSource::realize(Index realization, Slab slab) {
  state_->make(realization, slab, false);
  return state_->made.medium;
}

const Microstructure& MediumSource::microstructure(Index realization, Slab slab) {
  state_->make(realization, slab, true);
  return state_->made;
}

std::vector<Phase> MediumSource::phases() const {
  std::vector<Phase> phases = state_->stored ? state_->stored->phases() : state_->drawn_phases;
  if (is_fixed()) return phases;
  for (Phase& phase : phases) {
    phase.has_axes = phase.number >= 0 || !state_->stored;
    phase.has_orientations = phase.has_axes && lattice().dim == 3;
  }
  std::sort(phases.begin(), phases.end(), [](const Phase& a, const Phase& b) { return a.number < b.number; });
  return phases;
}

std::optional<RealTensor> MediumSource::axis_mass() const {
  return is_fixed() ? std::nullopt : std::optional(state_->axis_mass);
}

double MediumSource::mean_grain_sites() const {
  State& state = *state_;
  if (!state.stored)
    return static_cast<double>(lattice().sites()) / static_cast<double>(state.generated_grains);
  if (!state.mean_grain_sites) state.mean_grain_sites = state.stored->mean_grain_sites();
  return state.mean_grain_sites.value_or(0);
}

SiteLabels MediumSource::labels(Index realization, Slab slab) {
  state_->require_within(slab);
  if (const auto& stored = state_->stored)
    return {stored->grains(slab), stored->indexed(slab), stored->site_phases(slab)};
  const Medium& medium = realize(realization, slab);
  std::vector<std::int32_t> phases;
  for (const Index grain : state_->grains.numbers) phases.push_back(state_->phase_of(realization, grain));
  SiteLabels labels;
  labels.grain.reserve(medium.axis_index.size());
  labels.phase.reserve(medium.axis_index.size());
  for (const std::uint32_t entry : medium.axis_index) {
    labels.grain.push_back(state_->grains.numbers[entry]);
    labels.phase.push_back(phases[entry]);
  }
  return labels;
}

std::vector<Vector3> MediumSource::seeds(Index realization) const {
  std::vector<Vector3> positions(state_->stored ? 0 : state_->options.voronoi);
  for (Index grain = 0; grain < std::ssize(positions); ++grain) {
    const Vector3 fraction = voronoi_seed(state_->options.seed, realization, grain);
    for (int k = 0; k < lattice().dim; ++k)
      positions[grain][k] = (lattice().size[k] == 1 ? 0.5 : fraction[k]) *
                            static_cast<double>(lattice().size[k]) * lattice().spacing[k];
  }
  return positions;
}

const Attributes& MediumSource::parameters() const {
  State& state = *state_;
  if (!state.has_checksums) {
    if (state.stored) state.parameters["input-checksum"] = checksums(state.stored->files);
    if (state.reads_table())
      state.parameters["orientations-checksum"] = checksums({state.options.orientation_table});
    state.has_checksums = true;
  }
  return state.parameters;
}

std::string MediumSource::stamp() const { return stamp_of(files()); }

void MediumSource::reuse_checksums(const Attributes& parameters) {
  State& state = *state_;
  if (parameters.contains("input-checksum") != (state.stored != nullptr) ||
      parameters.contains("orientations-checksum") != state.reads_table())
    return;
  for (const char* name : {"input-checksum", "orientations-checksum"})
    if (parameters.contains(name)) state.parameters[name] = parameters.at(name);
  state.has_checksums = true;
}

const Attributes& MediumSource::facts() const {
  State& state = *state_;
  if (state.stored && !state.has_input_facts) {
    const MapFacts input = state.stored->facts();
    state.facts.merge(input.attributes());
    if (input.filled() > 0)
      state.facts["note"] =
          fmt::format("a filled site takes the axis of the nearest indexed one{}",
                      input.voids > 0 ? "; a filled void conducts" : " and conducts as it does");
    state.has_input_facts = true;
  }
  return state.facts;
}

std::vector<Path> MediumSource::files() const {
  std::vector<Path> paths = state_->stored ? state_->stored->files : std::vector<Path>{};
  if (state_->reads_table()) paths.push_back(state_->options.orientation_table);
  return paths;
}

Attributes by_content(Attributes parameters) {
  parameters.erase("input");
  parameters.erase("material-file");
  if (parameters.contains("orientations-checksum")) parameters.erase("orientations");
  return parameters;
}

}  // namespace grainspec
