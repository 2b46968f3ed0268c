#include "grainspec/medium/source.hpp"

#include "grainspec/base/numbers.hpp"
#include "grainspec/medium/formats/orientation_table.hpp"
#include "medium/orientations.hpp"
#include "medium/stored_medium.hpp"

namespace grainspec {
namespace {

constexpr double strongest_concentration = 1000;
constexpr double default_misorientation = 5;

template <class T>
std::vector<T> first_of(const std::array<T, 3>& values, int dim) {
  return {values.begin(), values.begin() + dim};
}

std::string checksums(const std::vector<Path>& files) {
  std::string text;
  for (const Path& file : files) text += (text.empty() ? "" : "+") + file_checksum(file);
  return text;
}

Lattice generated_lattice(const MediumOptions& options) {
  Lattice lattice;
  lattice.dim = options.dim.value_or(3);
  for (int k = 0; k < std::min(lattice.dim, 3); ++k) {
    if (options.voronoi != 0) {
      lattice.size[k] = options.size[k];
    } else if (options.grains[k] < 1 || options.grain_size[k] < 1) {
      throw InputError("`grains` and `grain-size` must be positive");
    } else if (__builtin_mul_overflow(options.grains[k], options.grain_size[k], &lattice.size[k])) {
      throw InputError("`grains` times `grain-size` is too large: the site count overflows");
    }
  }
  validate(lattice);
  return lattice;
}

/// The texture axis as a unit vector.
Vector3 pole_of(const MediumOptions& options, int dim) {
  Vector3 pole{};
  pole[dim - 1] = 1;
  pole = options.texture_axis.value_or(pole);
  if (dim == 2 && pole[2] != 0) throw InputError("`texture-axis` must lie in the xy plane in 2D");
  try {
    return unit_axis(pole, dim, {});
  } catch (const InputError&) {
    throw InputError("`texture-axis` must be finite and not zero");
  }
}

}  // namespace

struct MediumSource::State {
  MediumOptions options;
  Lattice lattice;
  std::unique_ptr<StoredMedium> stored;  ///< For a file.
  std::unique_ptr<Geometry> geometry;    ///< With `law`, unless the medium is fixed.
  AxisSampler law;

  Attributes parameters;
  Attributes facts;
  bool has_checksums = false;
  bool has_input_facts = false;

  Medium medium;
  std::vector<Index> grain_numbers;  ///< For each entry of medium.axes.
  std::optional<Index> held;         ///< The realization in `medium`.

  State(MediumOptions given, const Notify& warn) : options(std::move(given)) {
    if (options.input.empty())
      lattice = generated_lattice(options);
    else
      open_input(warn);
    if (!options.spacing.empty()) lattice = with_spacing(lattice, options.spacing, "`spacing`");
    if (stored)
      use_input(warn);
    else if (options.voronoi != 0)
      use_voronoi();
    else
      use_checkerboard();
    if (geometry) choose_law(warn);
    parameters["dim"] = Index{lattice.dim};
    parameters["spacing"] = first_of(lattice.spacing, lattice.dim);
    parameters["seed"] = options.seed;
  }

  [[nodiscard]] bool reads_table() const { return options.orientations == OrientationLaw::table; }

  void use_checkerboard() {
    if (lattice.dim == 2) options.grain_size[2] = 1;
    geometry = checkerboard(lattice, options.grain_size);
    const Attribute& grains = parameters["grains"] = first_of(options.grains, lattice.dim);
    const Attribute& grain_size = parameters["grain-size"] = first_of(options.grain_size, lattice.dim);
    facts["geometry"] = "checkerboard of " + to_text(grains) + " grains of " + to_text(grain_size) + " sites";
  }

  void use_voronoi() {
    const std::string count = std::to_string(options.voronoi);
    if (options.voronoi < 1 || options.voronoi > MediumOptions::most_voronoi_grains)
      throw InputError("`voronoi` " + count + ": expected 1 to " +
                       std::to_string(MediumOptions::most_voronoi_grains) + " grains");
    if (options.voronoi > lattice.sites())
      throw InputError("`voronoi` " + count + " asks for more grains than the " + size_text(lattice) +
                       " lattice has sites");
    geometry = voronoi(lattice, options.voronoi, options.seed);
    parameters["voronoi"] = options.voronoi;
    parameters["size"] = first_of(lattice.size, lattice.dim);
    facts["geometry"] = count + " periodic Voronoi grains on " + size_text(lattice) + " sites";
  }

  void open_input(const Notify& warn) {
    const std::string name = options.input.string();
    const MapOptions& map = options.map;
    if (is_medium_file(options.input)) {
      const auto refuse_if = [&name](bool given, const std::string& option) {
        if (given) throw InputError(option + " does not apply to " + name + ", which is a medium file");
      };
      refuse_if(!reads_table() && !map.phase.empty() && map.phase != "all", "`phase`");
      refuse_if(!map.material_file.empty(), "`material-file`");
      refuse_if(!reads_table() && map.frame != Frame::as_written, "`frame`");
      refuse_if(!reads_table() && map.crystal_axis != MapOptions{}.crystal_axis, "`crystal-axis`");
      stored = open_medium_file(options.input, map.crop);
    } else {
      stored = hold_map(read_map(options.input, map, warn));
      stored->corner = map.crop.begin;
      record_angle_options();
      if (!map.phase.empty()) parameters["phase"] = map.phase;
      parameters["max-fill"] = map.max_fill;
      if (!map.material_file.empty()) parameters["material-file"] = map.material_file.string();
    }
    lattice = stored->lattice;
    if (options.dim.value_or(lattice.dim) != lattice.dim)
      throw InputError(
          "`dim` " + std::to_string(*options.dim) + " contradicts " + name + ", whose axes have " +
          std::to_string(lattice.dim) + " components" +
          (lattice.dim == 3 && lattice.size[2] == 1 ? ": a plane map is 3D, one site thick" : ""));
    parameters["input"] = name;
    parameters["crop"] = crop_text(map.crop);
  }

  void record_angle_options() {
    parameters["frame"] = frame_names()[static_cast<int>(options.map.frame)];
    parameters["crystal-axis"] = first_of(options.map.crystal_axis, 3);
  }

  void use_input(const Notify& warn) {
    stored->lattice = lattice;
    facts["geometry"] = size_text(lattice) + " sites from a file";
    if (options.misorientation || (options.orientations && !stored->has_grains)) {
      const double degrees = options.misorientation.value_or(default_misorientation);
      if (!(degrees >= 0 && degrees < 90))
        throw InputError("`misorientation` " + format_number(degrees) +
                         ": expected at least 0 and less than 90 degrees");
      parameters["misorientation"] = degrees;
      facts["grains"] = std::to_string(stored->find_grains(degrees)) +
                        ", found with a misorientation threshold of " + format_number(degrees) + " degrees";
    }
    if (options.orientations) {
      geometry = grains_of(*stored);
      return;
    }
    facts["orientations"] = "the file's own";
    if (options.realizations > 1 && warn)
      warn("all " + std::to_string(options.realizations) + " realizations of " + options.input.string() +
           " are the same, so their standard errors are zero; `orientations` draws new axes for each");
  }

  void choose_law(const Notify& warn) {
    const OrientationLaw chosen = options.orientations.value_or(OrientationLaw::uniform);
    parameters["orientations"] = facts["orientations"] = orientation_law_names()[static_cast<int>(chosen)];
    switch (chosen) {
      case OrientationLaw::uniform:
        law = uniform_law(lattice.dim);
        return;
      case OrientationLaw::rotations:
        law = rotations_law(lattice.dim);
        return;
      case OrientationLaw::watson:
        return use_watson(warn);
      case OrientationLaw::table:
        return use_table(warn);
    }
  }

  void use_watson(const Notify& warn) {
    const std::string concentration = format_number(options.concentration);
    if (!(std::abs(options.concentration) <= strongest_concentration))
      throw InputError("`concentration` " + concentration + ": expected a number from -" +
                       format_number(strongest_concentration) + " to " +
                       format_number(strongest_concentration));
    const Vector3 pole = pole_of(options, lattice.dim);
    if (options.concentration == 0 && warn) warn("with `concentration` 0, Watson's law is uniform");
    law = watson_law(lattice.dim, options.concentration, pole);
    parameters["concentration"] = options.concentration;
    const Attribute& axis = parameters["texture-axis"] = first_of(pole, lattice.dim);
    facts["orientations"] = "watson, concentration " + concentration + " about " + to_text(axis);
  }

  void use_table(const Notify& warn) {
    const std::string name = options.orientation_table.string();
    OrientationTable table = read_orientation_table(
        options.orientation_table, {options.orientation_columns, options.map.crystal_axis, options.map.phase},
        warn);
    if (!options.map.phase.empty()) parameters["phase"] = options.map.phase;
    for (Vector3& axis : table.axes) {
      axis = turned(axis, options.map.frame);
      if (lattice.dim == 3) continue;
      constexpr double rounded_angle = 1e-4;
      if (std::abs(axis[2]) > rounded_angle)
        throw InputError(name +
                         " has axes out of the xy plane, which a 2D medium cannot hold; for columnar " +
                         "grains use `dim` 3 and a lattice one site thick");
      axis = unit_axis({axis[0], axis[1], 0}, 2, {});
    }
    record_angle_options();
    parameters["orientations"] = name;
    if (!options.orientation_columns.empty()) parameters["orientation-columns"] = options.orientation_columns;
    facts["orientations"] =
        "drawn from a table of " + std::to_string(table.axes.size()) + ": " + table.convention;
    law = table_law(std::move(table.axes), std::move(table.weights));
  }

  void locate_grains(Index realization, Slab slab) {
    GrainMap map{std::move(grain_numbers), std::move(medium.axis_index)};
    geometry->locate(realization, slab, map);
    grain_numbers = std::move(map.numbers);
    medium.axis_index = std::move(map.entry);
    medium.lattice = lattice;
    medium.slab = slab;
  }

  void draw_axes(Index realization) {
    const RandomStream random{options.seed, realization, RandomStream::Purpose::axis};
    medium.axes.resize(grain_numbers.size());
    std::transform(grain_numbers.begin(), grain_numbers.end(), medium.axes.begin(),
                   [&](Index grain) { return law(random, grain); });
  }

  void require_within(Slab slab) const {
    if (slab.begin < 0 || slab.end < slab.begin || slab.end > lattice.planes())
      throw std::out_of_range("the slab does not lie within the lattice");
  }
};

const std::vector<std::string>& orientation_law_names() {
  static const std::vector<std::string> names{"uniform", "rotations", "watson", "table"};
  return names;
}

MediumSource::MediumSource(const MediumOptions& options, const Notify& warn)
    : state_(std::make_unique<State>(options, warn)) {}
MediumSource::MediumSource(MediumSource&&) noexcept = default;
MediumSource& MediumSource::operator=(MediumSource&&) noexcept = default;
MediumSource::~MediumSource() = default;

const Lattice& MediumSource::lattice() const { return state_->lattice; }
bool MediumSource::is_fixed() const { return !state_->geometry; }
bool MediumSource::has_grains() const { return !state_->stored || state_->stored->has_grains; }
bool MediumSource::has_indexed() const { return state_->stored && state_->stored->has_indexed; }

double MediumSource::bytes(Slab slab) const {
  const double table = is_fixed() ? sizeof(Vector3) * state_->stored->expected_axes(slab)
                                  : state_->geometry->table_bytes(slab);
  return table + sizeof(std::uint32_t) * static_cast<double>(slab.planes() * lattice().plane_sites());
}

const Medium& MediumSource::realize(Index realization, Slab slab) {
  State& state = *state_;
  state.require_within(slab);
  const bool same_slab = state.held && state.medium.slab == slab;
  if (same_slab && (is_fixed() || state.held == realization)) return state.medium;
  state.held.reset();
  if (is_fixed() || slab.planes() == 0) {
    state.medium = {state.lattice, slab, {}, {}};
    if (is_fixed()) state.medium = state.stored->medium(slab);
  } else {
    if (!same_slab || state.geometry->is_random()) state.locate_grains(realization, slab);
    state.draw_axes(realization);
  }
  state.held = realization;
  return state.medium;
}

SiteLabels MediumSource::labels(Index realization, Slab slab) {
  state_->require_within(slab);
  SiteLabels labels;
  if (has_indexed()) labels.indexed = state_->stored->indexed(slab);
  if (!state_->stored) {
    const Medium& medium = realize(realization, slab);
    labels.grain.reserve(medium.axis_index.size());
    for (const std::uint32_t entry : medium.axis_index) labels.grain.push_back(state_->grain_numbers[entry]);
  } else if (has_grains()) {
    labels.grain = state_->stored->grains(slab);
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

const Attributes& MediumSource::facts() const {
  State& state = *state_;
  if (state.stored && !state.has_input_facts) {
    const MapFacts input = state.stored->facts();
    state.facts.merge(input.attributes());
    if (input.filled() > 0)
      state.facts["note"] = std::string("a filled site takes the axis of the nearest indexed one") +
                            (input.voids > 0 ? "; a filled void conducts" : " and conducts as it does");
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
