// Where the grains of a Recipe lie.
#include "grainspec/base/numbers.hpp"
#include "medium/formats/rotation.hpp"
#include "medium/recipe.hpp"

namespace grainspec {
namespace {

constexpr double default_misorientation = 5;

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

}  // namespace

Recipe::Recipe(MediumOptions given, Inputs inputs, const Notify& warn) : options(std::move(given)) {
  if (options.input.empty())
    lattice = generated_lattice(options);
  else
    open_input(inputs);
  if (!options.spacing.empty()) lattice = with_spacing(lattice, options.spacing, "`spacing`");
  if (stored)
    use_input(warn);
  else if (options.voronoi != 0)
    use_voronoi();
  else
    use_checkerboard();
  if (!stored || options.orientations) choose_law(inputs, warn);
  if (!options.fractions.empty()) use_fractions();
  parameters["dim"] = Index{lattice.dim};
  parameters["spacing"] = first_of(lattice.spacing, lattice.dim);
  parameters["seed"] = options.seed;
}

void Recipe::use_checkerboard() {
  if (lattice.dim == 2) options.grain_size[2] = 1;
  geometry = checkerboard(lattice, options.grain_size);
  generated_grains = lattice.sites() / Box{{}, options.grain_size}.sites();
  const Attribute& grains = parameters["grains"] = first_of(options.grains, lattice.dim);
  const Attribute& grain_size = parameters["grain-size"] = first_of(options.grain_size, lattice.dim);
  facts["geometry"] = "checkerboard of " + to_text(grains) + " grains of " + to_text(grain_size) + " sites";
}

void Recipe::use_voronoi() {
  const std::string count = std::to_string(options.voronoi);
  if (options.voronoi < 1 || options.voronoi > MediumOptions::most_voronoi_grains)
    throw InputError("`voronoi` " + count + ": expected 1 to " +
                     std::to_string(MediumOptions::most_voronoi_grains) + " grains");
  if (options.voronoi > lattice.sites())
    throw InputError("`voronoi` " + count + " asks for more grains than the " + size_text(lattice) +
                     " lattice has sites");
  geometry = voronoi(lattice, options.voronoi, options.seed);
  parameters["voronoi"] = generated_grains = options.voronoi;
  parameters["size"] = first_of(lattice.size, lattice.dim);
  facts["geometry"] = count + " periodic Voronoi grains on " + size_text(lattice) + " sites";
}

void Recipe::open_input(Inputs& inputs) {
  const std::string name = options.input.string();
  const MapOptions& map = options.map;
  stored = inputs.map      ? hold_map(std::move(*inputs.map))
           : inputs.arrays ? std::move(inputs.arrays)
                           : open_medium_file(options, {});
  stored->corner = map.crop.begin;
  stored->keeps_phases = options.keep_phases;
  if (inputs.is_medium_file) {
    if (inputs.map)
      parameters["max-fill"] = map.max_fill;
    else
      stored->known_phases = std::move(inputs.phases);
    if (map.crystal_axis != formats::c_axis) parameters["crystal-axis"] = first_of(map.crystal_axis, 3);
  } else {
    record_angle_options();
    if (!map.phase.empty()) parameters["phase"] = map.phase;
    parameters["max-fill"] = map.max_fill;
    if (!map.material_file.empty()) parameters["material-file"] = map.material_file.string();
  }
  lattice = stored->lattice;
  if (options.dim.value_or(lattice.dim) != lattice.dim)
    throw InputError("`dim` " + std::to_string(*options.dim) + " contradicts " + name +
                     (stored->has_axes ? ", whose axes have " : ", whose sites have ") +
                     std::to_string(lattice.dim) + (stored->has_axes ? " components" : " coordinates") +
                     (lattice.dim == 3 && lattice.size[2] == 1 ? ": a plane map is 3D, one site thick" : ""));
  parameters["input"] = name;
  parameters["crop"] = crop_text(map.crop);
}

void Recipe::record_angle_options() {
  parameters["frame"] = frame_names()[static_cast<int>(options.map.frame)];
  parameters["crystal-axis"] = first_of(options.map.crystal_axis, 3);
}

void Recipe::use_input(const Notify& warn) {
  stored->lattice = lattice;
  facts["geometry"] = size_text(lattice) + " sites from a file";
  const bool has_axes = stored->has_axes || stored->has_orientations;
  const bool lacks_grains = !stored->has_grains && !options.misorientation;
  if (lacks_grains && !has_axes && (options.with_boundaries || options.orientations))
    throw InputError((options.with_boundaries ? "`interface-resistance`" : "`orientations`") +
                     (" needs grains, but " + options.input.string()) +
                     " has neither grain numbers nor axes to find them by");
  if (options.misorientation && !has_axes && !options.keep_phases)
    throw InputError("`misorientation` finds grains by their axes, but " + options.input.string() +
                     " has none");
  if (lacks_grains && options.with_boundaries && warn)
    warn(options.input.string() + " has no grain numbers, so the grains of `interface-resistance` are " +
         "found from its axes; see `misorientation`");
  if (options.misorientation || (lacks_grains && (options.orientations || options.with_boundaries))) {
    const double degrees = options.misorientation.value_or(default_misorientation);
    if (!(degrees >= 0 && degrees < 90))
      throw InputError("`misorientation` " + format_number(degrees) +
                       ": expected at least 0 and less than 90 degrees");
    parameters["misorientation"] = degrees;
    facts["grains"] = std::to_string(stored->find_grains(degrees)) +
                      ", found with a misorientation threshold of " + format_number(degrees) + " degrees";
  }
  if (options.refine != 1) {
    if (options.refine < 1) throw InputError("`refine` must be at least 1");
    stored = refined(std::move(stored), options.refine);
    lattice = stored->lattice;
    parameters["refine"] = options.refine;
    facts["geometry"] = to_text(facts["geometry"]) + ", refined to " + size_text(lattice);
  }
  if (options.orientations || options.with_boundaries) geometry = grains_of(*stored);
  if (options.orientations) return;
  facts["orientations"] = has_axes ? "the file's own" : "none";
  if (options.realizations > 1 && warn)
    warn("all " + std::to_string(options.realizations) + " realizations of " + options.input.string() +
         " are the same, so their standard errors are zero; `orientations` draws new axes for each");
}

}  // namespace grainspec
