#include "medium_options.hpp"

#include <charconv>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec::cli {
namespace {

using Names = std::vector<std::string>;

/// @throws InputError if one of `names` was given although `condition` does not hold.
void only_with(const Options& options, const Names& names, bool condition, const std::string& needed) {
  const auto given =
      std::find_if(names.begin(), names.end(), [&](const auto& name) { return options.has(name); });
  if (!condition && given != names.end())
    throw InputError(options.place_of(*given) + "--" + *given + " applies only with " + needed);
}

void read_size(const Options& options, const std::string& name, int dim, std::array<Index, 3>& size) {
  if (!options.has(name)) return;
  const std::string text = lower_case(options.required(name));
  const auto parts = split(text, 'x');
  for (int k = 0; k < 3; ++k) {
    const auto length = parse_integer(trim(parts[std::min<std::size_t>(k, parts.size() - 1)]));
    if (!length || *length < 1 || parts.size() > 3)
      options.refuse(name, "expected N, NXxNY or NXxNYxNZ, in positive whole numbers that do not overflow");
    size[k] = *length;
  }
  if (parts.size() == 2 && dim == 3)
    options.refuse(name, "two lengths need --dim 2; in 3D give three, as in " + text + "x1");
  if (parts.size() == 3 && dim == 2) options.refuse(name, "three lengths contradict --dim 2");
}

/// Empty if the option was not given.
std::vector<double> read_reals(const Options& options, const std::string& name, std::size_t fewest,
                               const std::string& form) {
  std::vector<double> values;
  if (!options.has(name)) return values;
  const std::string text = options.required(name);
  const auto parts = split(text, ',');
  for (const std::string_view part : parts) {
    const auto value = parse_real(trim(part));
    if (!value || !std::isfinite(*value) || parts.size() < fewest || parts.size() > 3)
      options.refuse(name, "expected " + form + ", in finite numbers with decimal points");
    values.push_back(*value);
  }
  return values;
}

std::optional<Vector3> read_direction(const Options& options, const std::string& name, int fewest) {
  const std::vector<double> values = read_reals(options, name, fewest, "X,Y,Z");
  if (values.empty()) return std::nullopt;
  Vector3 direction{};
  std::copy(values.begin(), values.end(), direction.begin());
  if (direction == Vector3{}) options.refuse(name, "a direction cannot be zero");
  return direction;
}

Path read_path(const Options& options, const std::string& name) {
  if (options.text(name) == "") throw InputError("--" + name + " needs a value");
  return options.text(name).value_or("");
}

void read_geometry(const Options& options, MediumOptions& medium) {
  for (const char* name : {"grains", "grain-size", "voronoi", "size"}) options.forbid_together("input", name);
  for (const char* name : {"grains", "grain-size"}) options.forbid_together("voronoi", name);
  only_with(options, {"size"}, options.has("voronoi"),
            "--voronoi; a checkerboard takes --grains and --grain-size");
  only_with(options, {"voronoi"}, options.has("size"), "--size, the sites along each direction");
  if (const auto dim = options.integer("dim", 2, 3)) medium.dim = static_cast<int>(*dim);
  const int dim = medium.dim.value_or(3);
  read_size(options, "grains", dim, medium.grains);
  read_size(options, "grain-size", dim, medium.grain_size);
  read_size(options, "size", dim, medium.size);
  medium.voronoi = options.integer("voronoi", 1, MediumOptions::most_voronoi_grains).value_or(0);
  medium.input = read_path(options, "input");
  medium.spacing = read_reals(options, "spacing", 1, "H, HX,HY or HX,HY,HZ");
}

void read_orientations(const Options& options, MediumOptions& medium) {
  if (options.has("orientations")) {
    const Names laws(orientation_law_names().begin(), orientation_law_names().end() - 1);
    const std::string word = read_path(options, "orientations");
    const auto law = std::find(laws.begin(), laws.end(), lower_case(word));
    medium.orientations = static_cast<OrientationLaw>(law - laws.begin());
    if (law == laws.end()) medium.orientation_table = word;
    if (std::error_code unknown; law == laws.end() && !exists(medium.orientation_table, unknown))
      options.refuse("orientations", "no such file, nor one of " + join(laws, ", ") + suggestion(word, laws));
  }
  only_with(options, {"concentration", "texture-axis"}, medium.orientations == OrientationLaw::watson,
            "--orientations watson");
  only_with(options, {"orientation-columns"}, medium.orientations == OrientationLaw::table,
            "--orientations FILE");
  medium.concentration = options.real("concentration").value_or(0);
  medium.texture_axis = read_direction(options, "texture-axis", 2);
  medium.orientation_columns = options.text("orientation-columns").value_or("");
}

void read_map_options(const Options& options, MediumOptions& medium) {
  only_with(options, {"max-fill", "crop", "material-file", "misorientation"}, options.has("input"),
            "--input");
  only_with(options, {"phase", "frame", "crystal-axis"},
            options.has("input") || medium.orientations == OrientationLaw::table,
            "--input or --orientations FILE");
  MapOptions& map = medium.map;
  map.phase = options.text("phase").value_or("");
  if (lower_case(map.phase) == "all") map.phase = "all";
  map.max_fill = options.real("max-fill").value_or(map.max_fill);
  if (map.max_fill < 0 || map.max_fill > 1) options.refuse("max-fill", "expected a fraction from 0 to 1");
  map.frame = static_cast<Frame>(options.choice("frame", frame_names()).value_or(0));
  map.crystal_axis = read_direction(options, "crystal-axis", 3).value_or(map.crystal_axis);
  map.material_file = read_path(options, "material-file");
  if (const auto text = options.text("crop")) {
    const auto crop = parse_crop(*text);
    if (!crop)
      options.refuse("crop", "expected X0:X1,Y0:Y1[,Z0:Z1] in sites from 0, each end after its start");
    map.crop = *crop;
  }
  medium.misorientation = options.real("misorientation");
}

void read_realizations(const Options& options, MediumOptions& medium) {
  medium.first = options.integer("first", 0).value_or(medium.first);
  medium.realizations = options.integer("realizations", 1).value_or(medium.realizations);
  if (medium.realizations > std::numeric_limits<Index>::max() - medium.first)
    throw InputError("--first plus --realizations overflows");
  if (const auto text = options.text("seed")) {
    const char* end = text->data() + text->size();
    const auto [stop, error] = std::from_chars(text->data(), end, medium.seed);
    if (error != std::errc{} || stop != end)
      options.refuse("seed", "expected a whole number from 0 to 2^64 - 1");
  }
}

}  // namespace

OptionGroup medium_option_group() {
  return {
      "Medium (a SIZE is N, NXxNY or NXxNYxNZ)",
      {{"dim", "2|3", "Dimension (default 3, or the file's)."},
       {"grains", "SIZE", "Checkerboard: grains along each direction (default 4)."},
       {"grain-size", "SIZE", "Checkerboard: sites along each grain (default 4)."},
       {"voronoi", "COUNT", "In place of a checkerboard: up to 1000000 periodic Voronoi grains."},
       {"size", "SIZE", "The lattice of the Voronoi grains."},
       {"input", "FILE", "In place of either: a medium file, or a .ang, .ctf, .dream3d, .tesr or .vti map."},
       {"phase", "N|all", "The phase to use where the map or table has several, by number or name."},
       {"max-fill", "FRACTION", "Most sites that may take their nearest indexed axis (default 0.2)."},
       {"frame", "NAME",
        "Turn from the frame of a file's angles to the lattice: " + join(frame_names(), ", ") +
            " (default as-written)."},
       {"crystal-axis", "X,Y,Z",
        "The unique axis in the crystal's Cartesian frame (default 0,0,1, which is c)."},
       {"crop", "X0:X1,Y0:Y1[,Z0:Z1]", "Keep the input's sites X0 to X1-1, and so on, counted from 0."},
       {"material-file", "FILE", "The material.yaml of a .vti (default: the one beside it)."},
       {"misorientation", "DEGREES",
        "Find the input's grains: neighbours whose axes differ by no more share one (default 5, where grains "
        "are needed and the file has none)."},
       {"orientations", "LAW|FILE",
        "uniform (default), rotations, watson, or a table of axes to draw from. With --input: keep the "
        "grains and draw new axes."},
       {"orientation-columns", "LIST",
        "What the table's columns hold: x,y,z or phi1,Phi,phi2 or qw,qx,qy,qz or azimuth,colatitude; weight; "
        "- to skip one. An angle may end in _deg or _rad."},
       {"concentration", "K",
        "Watson law, density exp(K (n.a)^2): one maximum for K > 0, a girdle for K < 0; |K| <= 1000 (default "
        "0)."},
       {"texture-axis", "X,Y,Z", "Its direction a (default: z, or y in 2D)."},
       {"spacing", "HX,HY[,HZ]", "Distance between sites (default 1, or the file's)."},
       {"realizations", "N", "Number of realizations (default 1)."},
       {"first", "I", "Index of the first (default 0)."},
       {"seed", "S", "With its index, this fixes each realization (default 0)."}}};
}

MediumOptions read_medium_options(const Options& options) {
  MediumOptions medium;
  read_geometry(options, medium);
  read_orientations(options, medium);
  read_map_options(options, medium);
  read_realizations(options, medium);
  return medium;
}

}  // namespace grainspec::cli
