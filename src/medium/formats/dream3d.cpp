// DREAM.3D .dream3d: HDF5 with containers of groups of arrays. Users name all three, so arrays are found by
// shape, type and part of their name.
#include "grainspec/base/memory.hpp"
#include "grainspec/base/table.hpp"
#include "grainspec/base/text.hpp"
#include "medium/formats/hdf5_values.hpp"
#include "medium/formats/raster.hpp"
#include "medium/formats/words.hpp"

namespace grainspec::formats {
namespace {

struct Array {
  std::string path;
  std::string key;  ///< Its name as column_key gives it.
  H5T_class_t type;
  bool of_cells;
  h5::Shape shape;
  double tuples;
  hsize_t components;
};

struct Container {
  std::string path;
  Lattice lattice;
  std::vector<Array> arrays;
};

bool is_a(hid_t object, H5I_type_t kind) { return H5Iget_type(object) == kind; }

/// Nothing for a container that holds no image.
std::optional<Lattice> lattice_of(const Request& request, hid_t container, const std::string& path) {
  const auto triple = [container](const std::string& name) {
    const std::string dataset = "_SIMPL_GEOMETRY/" + name;
    if (!h5::exists(container, dataset)) return attribute_numbers(container, "_" + name);
    const h5::Shape shape = h5::shape_of(h5::open(container, dataset));
    const bool is_triple = !shape.empty() && shape[0] * h5::row_size(shape) == 3;
    return is_triple ? h5::read<double>(container, dataset) : std::vector<double>(1);
  };
  const std::vector<double> size = triple("DIMENSIONS"), spacing = triple("SPACING");
  if (size.empty()) return std::nullopt;
  if (size.size() != 3 || spacing.size() != 3)
    request.refuse(printable(path) + " needs three DIMENSIONS and three values of SPACING");
  Lattice lattice;
  for (int k = 0; k < 3; ++k) {
    lattice.size[k] = whole_number(size[k]).value_or(0);
    lattice.spacing[k] = as_typed(spacing[k]);
  }
  return lattice;
}

void list_arrays(hid_t file, const std::string& group_path, std::vector<Array>& arrays) {
  constexpr double cell_matrix = 3;
  const h5::Handle group = h5::open(file, group_path);
  if (!is_a(group, H5I_GROUP)) return;
  const bool marked = attribute_numbers(group, "AttributeMatrixType") == std::vector{cell_matrix};
  for (const std::string& name : h5::children(group)) {
    const h5::Handle object = h5::open(group, name);
    if (!is_a(object, H5I_DATASET)) continue;
    const h5::Shape shape = h5::shape_of(object);
    if (shape.empty()) continue;
    const bool has_components = shape.size() == 2 || shape.size() > 3;
    double tuples = 1;
    for (std::size_t k = 0; k < shape.size() - has_components; ++k) tuples *= static_cast<double>(shape[k]);
    arrays.push_back({std::string(group_path).append("/").append(name), column_key(name), class_of(object),
                      marked || shape.size() > 2, shape, tuples, has_components ? shape.back() : 1});
  }
}

/// The arrays of the first of `keys` that is a whole name, or else of all that are part of one.
std::vector<const Array*> matching(const Container& container, bool of_cells, H5T_class_t type,
                                   hsize_t components, const std::vector<std::string_view>& keys) {
  std::vector<const Array*> found;
  for (const bool whole : {true, false})
    for (const std::string_view key : keys) {
      for (const Array& array : container.arrays) {
        const bool typed = array.type == type || (type == H5T_INTEGER && array.type == H5T_ENUM);
        if (array.of_cells == of_cells && typed && array.components == components &&
            (whole ? array.key == key : array.key.find(key) != key.npos))
          found.push_back(&array);
      }
      if (!found.empty()) return found;
    }
  return found;
}

std::vector<const Array*> orientation_arrays(const Container& container, bool of_cells) {
  const auto angles = matching(container, of_cells, H5T_FLOAT, 3, {"eulerangles", "avgeulerangles", "euler"});
  return angles.empty() ? matching(container, of_cells, H5T_FLOAT, 4, {"quats", "avgquats", "quat"}) : angles;
}

/// Those of the cells, else of the grains; none if no name tells.
std::vector<const Array*> named_orientations(const Container& container) {
  const auto of_cells = orientation_arrays(container, true);
  return of_cells.empty() ? orientation_arrays(container, false) : of_cells;
}

/// The image geometries in the group at `path`, down to `levels` below it.
void list_images(const Request& request, hid_t file, const std::string& path, int levels,
                 std::vector<Container>& images) {
  const h5::Handle group = h5::open(file, path);
  if (!is_a(group, H5I_GROUP)) return;
  const auto lattice = lattice_of(request, group, path);
  if (lattice) images.push_back({path, *lattice, {}});
  for (const std::string& name : h5::children(group)) {
    const std::string child = std::string(path).append("/").append(name);
    if (lattice)
      list_arrays(file, child, images.back().arrays);
    else if (levels > 0)
      list_images(request, file, child, levels - 1, images);
  }
}

Container find_container(Request& request, hid_t file) {
  const bool nests = h5::exists(file, "DataStructure");
  const std::string top = nests ? "/DataStructure" : "/DataContainers";
  if (!h5::exists(file, top))
    request.refuse(
        "unknown format: this HDF5 file has no /DataContainers or /DataStructure, as DREAM.3D writes, "
        "and no /axis; export the map as .ang or .ctf");
  std::vector<Container> images;
  list_images(request, file, top, nests ? 3 : 1, images);
  if (images.empty())
    request.refuse("no container under " + top + " holds a grid; statistics alone are not a map");
  const auto is_map = [](const Container& image) { return !named_orientations(image).empty(); };
  const auto found = std::find_if(images.begin(), images.end(), is_map);
  if (const auto maps = std::count_if(images.begin(), images.end(), is_map); maps > 1)
    request.warn(std::to_string(maps) + " containers hold a map; using " + printable(found->path));
  return std::move(found == images.end() ? images.front() : *found);
}

Symmetry symmetry_of(Index structure) {
  using enum Symmetry;
  constexpr std::array groups{hexagonal,    cubic,      hexagonal,  cubic,    triclinic, monoclinic,
                              orthorhombic, tetragonal, tetragonal, trigonal, trigonal};
  return structure >= 0 && structure < std::ssize(groups) ? groups[structure] : unstated;
}

class Dream3dReader {
 public:
  explicit Dream3dReader(Request& request)
      : request_(request), file_(h5::open_file(request.path)), container_(find_container(request, file_)) {}

  Raster read() {
    raster_.lattice = container_.lattice;
    const Array& orientations = find_orientations();
    require_room(request_, raster_.lattice, orientations.of_cells ? 80 : 24);
    const std::vector<double> values = load<double>(orientations);
    read_grains(orientations);
    read_phases(orientations);
    const Array* mask = integers(true, {"mask", "goodvoxels"});
    const auto is_good = mask ? load<std::int32_t>(*mask) : std::vector<std::int32_t>();

    raster_.axis_index.assign(raster_.lattice.sites(), non_indexed);
    std::vector<std::pair<std::uint32_t, Index>> of_grain(orientations.of_cells ? 0 : orientations.tuples);
    if (orientations.of_cells) raster_.reserve(raster_.lattice.sites());
    for (Index site = 0; site < raster_.lattice.sites(); ++site) {
      const Index row = orientations.of_cells ? site : raster_.grain[site];
      if ((!orientations.of_cells && row == 0) || (mask && is_good[site] == 0)) continue;
      const Index phase = phase_at(site, row);
      if (phase == 0) continue;
      const auto add = [&]() -> std::uint32_t {
        const auto orientation = orientation_of(orientations, values, row);
        return orientation ? raster_.add(*orientation, phase - 1) : non_indexed;
      };
      if (!orientations.of_cells && of_grain[row].second != phase) of_grain[row] = {add(), phase};
      raster_.axis_index[site] = orientations.of_cells ? add() : of_grain[row].first;
    }
    const auto version = h5::read_attribute(file_, "FileVersion");
    raster_.facts.format = "DREAM.3D .dream3d" + (version ? " " + printable(to_text(*version)) : "");
    raster_.facts.grid = grid_text(raster_.lattice);
    raster_.facts.convention =
        (orientations.components == 3 ? "Bunge angles in radians" : "quaternions x,y,z,w") +
        (", from " + name_of(orientations));
    if (mask) raster_.facts.convention += ", masked by " + name_of(*mask);
    return std::move(raster_);
  }

 private:
  static std::string name_of(const Array& array) {
    std::vector<std::string> levels;
    for (const std::string_view level : split(array.path, '/')) levels.push_back(printable(level));
    return join(levels, "/");
  }

  const Array* first_of(const std::vector<const Array*>& found) {
    if (found.size() > 1) request_.warn("using " + name_of(*found[0]) + ", not " + name_of(*found[1]));
    return found.empty() ? nullptr : found.front();
  }

  const Array& find_orientations() {
    if (const Array* named = first_of(named_orientations(container_))) return *named;
    const auto triples = matching(container_, true, H5T_FLOAT, 3, {""});
    if (triples.size() != 1)
      request_.refuse(printable(container_.path) +
                      " holds no orientations: an array needs Euler or Quat in its name");
    request_.warn(name_of(*triples[0]) +
                  ", the only array of three reals a cell, is taken for the Euler angles");
    return *triples[0];
  }

  const Array* integers(bool of_cells, const std::vector<std::string_view>& keys) {
    return first_of(matching(container_, of_cells, H5T_INTEGER, 1, keys));
  }

  template <class T>
  std::vector<T> load(const Array& array) const {
    const auto [nx, ny, nz] = container_.lattice.size;
    const h5::Shape cells{static_cast<hsize_t>(nz), static_cast<hsize_t>(ny), static_cast<hsize_t>(nx)};
    const bool in_order =
        array.shape.size() < 3 || std::equal(cells.begin(), cells.end(), array.shape.begin());
    if (array.of_cells && (array.tuples != static_cast<double>(container_.lattice.sites()) || !in_order))
      request_.refuse(name_of(array) + " has the shape " +
                      to_text(std::vector<Index>(array.shape.begin(), array.shape.end())) +
                      " (z first), which does not fit the grid of " + size_text(container_.lattice) +
                      " sites");
    // HDF5 would return zeros for values that were never written. Deflate packs 1032 bytes into one at best.
    const h5::Handle dataset = h5::open(file_, array.path);
    const double count = array.tuples * static_cast<double>(array.components);
    if (count > 1100 * static_cast<double>(H5Dget_storage_size(dataset)))
      request_.refuse(name_of(array) + " claims more values than the file holds");
    require_memory(count * sizeof(T), request_.path.string() + ": " + name_of(array));
    return h5::read<T>(file_, array.path);
  }

  void read_grains(const Array& orientations) {
    const Array* ids = integers(true, {"featureids", "grainids", "featureid", "grainid"});
    if (!ids && !orientations.of_cells)
      request_.refuse(name_of(orientations) + " is of grains, but no array of cells is named FeatureIds");
    if (!ids) return;
    raster_.grain = load<std::int32_t>(*ids);
    const auto of_grains = orientation_arrays(container_, false);
    for (Index site = 0; site < raster_.lattice.sites(); ++site)
      if (const std::int32_t id = raster_.grain[site];
          id < 0 || (!of_grains.empty() && id >= of_grains[0]->tuples))
        refuse_number(*ids, site, "grain", id);
  }

  void read_phases(const Array& orientations) {
    phase_array_ = integers(true, {"phases", "phase"});
    if (!phase_array_ && !orientations.of_cells)
      for (const Array* array : matching(container_, false, H5T_INTEGER, 1, {"phases"}))
        if (array->tuples == orientations.tuples) phase_array_ = array;
    if (phase_array_) phase_numbers_ = load<std::int32_t>(*phase_array_);
    const Array* table = integers(false, {"crystalstructures", "crystalstructure"});
    const auto structures = table ? load<std::int32_t>(*table) : std::vector<std::int32_t>();
    Index count = std::ssize(structures) - 1;
    if (!table) count = phase_array_ ? *std::max_element(phase_numbers_.begin(), phase_numbers_.end()) : 1;
    if (!phase_array_ && count != 1)
      request_.refuse(name_of(*table) + " lists " + std::to_string(count) +
                      " phases, but no array is named Phases");
    const std::vector<std::string> names = phase_names(count + 1);
    for (Index number = 1; number <= std::min(count, most_phases); ++number)
      raster_.phases.push_back({number, names.empty() ? "" : names[number],
                                table ? symmetry_of(structures[number]) : Symmetry::unstated});
  }

  std::vector<std::string> phase_names(Index rows) const {
    const auto found = matching(container_, false, H5T_STRING, 1, {"materialname", "phasename"});
    if (found.empty() || found[0]->tuples != static_cast<double>(rows) || rows > most_phases) return {};
    std::vector<std::string> names = dataset_texts(file_, found[0]->path);
    for (std::string& name : names) name = printable(name);
    return names;
  }

  Index phase_at(Index site, Index grain_row) const {
    if (!phase_array_) return 1;
    const Index phase = phase_numbers_[phase_array_->of_cells ? site : grain_row];
    if (phase < 0 || phase > std::ssize(raster_.phases)) refuse_number(*phase_array_, site, "phase", phase);
    return phase;
  }

  [[noreturn]] void refuse_number(const Array& array, Index site, const std::string& kind,
                                  Index number) const {
    request_.refuse(name_of(array) + " gives " + kind + " " + std::to_string(number) + " at " +
                    site_text(raster_.lattice, site) + ", which the file does not define");
  }

  /// Nothing for a point that was imported as non-indexed.
  std::optional<Orientation> orientation_of(const Array& array, const std::vector<double>& values,
                                            Index row) const {
    const auto refuse = [&](const std::string& cause) {
      const std::string place =
          array.of_cells ? site_text(raster_.lattice, row) : "grain " + std::to_string(row);
      request_.refuse(name_of(array) + " at " + place + " " + cause);
    };
    const double* a = &values[row * array.components];
    if (array.components == 4) {  // Stored x, y, z, w, and of the inverse rotation.
      const auto axis = by_quaternion({a[3], -a[0], -a[1], -a[2]}, request_.options.crystal_axis);
      if (!axis) refuse("is zero, NaN or infinite");
      return axis;
    }
    const Vector3 angles{a[0], a[1], a[2]};
    if (!std::isfinite(a[0] + a[1] + a[2])) refuse("is NaN or infinite");
    if (marks_non_indexed(angles)) return std::nullopt;
    if (!may_be_radians(angles))
      refuse("looks like degrees (" +
             to_text(std::vector<double>{as_typed(a[0]), as_typed(a[1]), as_typed(a[2])}) +
             "), but this format has radians; convert the angles in DREAM.3D");
    return by_bunge(angles, request_.options.crystal_axis);
  }

  Request& request_;
  h5::Handle file_;
  Container container_;
  const Array* phase_array_ = nullptr;
  std::vector<std::int32_t> phase_numbers_;
  Raster raster_;
};

Raster read(Request& request) {
  try {
    return Dream3dReader(request).read();
  } catch (const Failure& failure) {  // HDF5 found the file damaged.
    request.refuse(failure.what());
  }
}

}  // namespace

const Format dream3d_format{[](const Path& path, std::string_view) { return h5::is_hdf5(path); }, read};

}  // namespace grainspec::formats
