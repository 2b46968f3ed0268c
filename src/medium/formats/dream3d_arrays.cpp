#include "medium/formats/dream3d_arrays.hpp"

#include "grainspec/base/table.hpp"
#include "grainspec/base/text.hpp"
#include "medium/formats/hdf5_values.hpp"
#include "medium/formats/words.hpp"

namespace grainspec::formats::dream3d {
namespace {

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

}  // namespace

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
  auto angles =
      matching(container, of_cells, H5T_FLOAT, 3, {"eulerangles", "avgeulerangles", "euler", "bunge"});
  std::erase_if(angles, [](const Array* array) { return is_something_else(*array); });
  return angles.empty() ? matching(container, of_cells, H5T_FLOAT, 4, {"quats", "avgquats", "quat"}) : angles;
}

std::vector<const Array*> named_orientations(const Container& container) {
  const auto of_cells = orientation_arrays(container, true);
  return of_cells.empty() ? orientation_arrays(container, false) : of_cells;
}

std::vector<const Array*> grain_arrays(const Container& container) {
  return matching(container, true, H5T_INTEGER, 1, {"featureids", "grainids", "featureid", "grainid"});
}

bool is_something_else(const Array& array) {
  const auto has_any = [&array](std::string_view list) {
    const auto words = split(list, ' ');
    return std::any_of(words.begin(), words.end(),
                       [&](auto word) { return array.key.find(word) != word.npos; });
  };
  // AxisEulerAngles are those of a grain's shape.
  return has_any("axis axes color colour rgb ipf misorient kocks roe") || array.key == "rf" ||
         (!has_any("euler bunge") &&
          has_any(
              "rod homochor cubochor stereogr quat vec expmap normal direction pole centroid center centre "
              "coord position xyz displace gradient velocity force flux field current stress strain length "
              "omega eigen moment tensor magnet polari hkl uvw miller lattice size shape slip schmid"));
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
  auto found = std::find_if(images.begin(), images.end(), is_map);
  if (const auto maps = std::count_if(images.begin(), images.end(), is_map); maps > 1)
    request.warn(std::to_string(maps) + " containers hold a map; using " + printable(found->path));
  if (found == images.end())
    found = std::find_if(images.begin(), images.end(),
                         [](const Container& image) { return !grain_arrays(image).empty(); });
  return std::move(found == images.end() ? images.front() : *found);
}

}  // namespace grainspec::formats::dream3d
