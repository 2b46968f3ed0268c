#include "grainspec/base/memory.hpp"
#include "grainspec/lattice/lattice_dataset.hpp"
#include "medium/stored_medium.hpp"

namespace grainspec {
namespace {

std::string shape_text(const h5::Shape& shape) {
  std::string text;
  for (const hsize_t length : shape) text += (text.empty() ? "" : ", ") + std::to_string(length);
  return "(" + text + ")";
}

/// Any numbers, one or several; nothing for other attributes.
std::optional<std::vector<double>> numbers_of(const Attribute& attribute) {
  return std::visit(
      []<class T>(const T& value) -> std::optional<std::vector<double>> {
        if constexpr (std::is_arithmetic_v<T>) return std::vector{static_cast<double>(value)};
        if constexpr (std::is_same_v<T, std::vector<double>> || std::is_same_v<T, std::vector<Index>>)
          return std::vector<double>(value.begin(), value.end());
        return std::nullopt;
      },
      attribute);
}

class MediumFile : public StoredMedium {
 public:
  MediumFile(const Path& path, const Crop& crop) : file_(h5::open_file(path)) {
    files = {path};
    require_known_version();
    if (!h5::exists(file_, "axis")) refuse("it has no dataset /axis, which a medium file needs");
    shape_ = checked_shape("axis", H5T_FLOAT, "real numbers");
    read_size();
    has_grains = has_labels("grain");
    has_indexed = has_labels("indexed");
    read_spacing();
    whole_ = lattice;
    apply(crop);
    require_memory(2.0 * sizeof(Vector3) * static_cast<double>(lattice.plane_sites()),
                   "one plane of the " + size_text(lattice) + " sites of " + path.string());
  }

  [[nodiscard]] std::vector<Vector3> axes(Slab slab) const override {
    std::vector<Vector3> values(slab.planes() * lattice.plane_sites());
    read("axis", h5::type_of<double>(), slab, lattice.dim, values.data());
    if (lattice.dim == 2)  // The pairs fill the front of the array: spread them out, the last first.
      for (Index site = std::ssize(values) - 1; site >= 0; --site) {
        const auto packed = [&values](Index k) { return values[k / 3][k % 3]; };
        values[site] = {packed(2 * site), packed(2 * site + 1), 0};
      }
    return values;
  }

  [[nodiscard]] std::vector<std::uint8_t> indexed(Slab slab) const override {
    return labels<std::uint8_t>("indexed", slab);
  }

  [[nodiscard]] MapFacts facts() const override {
    MapFacts facts{"medium file", size_text(whole_) + " sites", "one", "axis vectors in the lattice's frame"};
    if (lattice.size != whole_.size) facts.grid += ", cropped to " + size_text(lattice);
    if (has_indexed)
      for (const Slab piece : pieces_of(lattice, slab_of(lattice), piece_sites)) {
        const std::vector<std::uint8_t> marks = indexed(piece);
        facts.non_indexed += std::count(marks.begin(), marks.end(), 0);
      }
    return facts;
  }

 private:
  [[nodiscard]] std::vector<Index> stored_grains(Slab slab) const override {
    return labels<Index>("grain", slab);
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(files[0].string() + ": " + cause);
  }

  void require_known_version() const {
    const auto text = [this](const char* name) {
      return to_text(h5::read_attribute(file_, name).value_or(""));
    };
    if (text("format") == "grainspec")
      refuse("this is a result file, not a medium; grainspec medium writes the medium of a run");
    if (text("format") == medium_format && text("format_version") != std::to_string(medium_format_version))
      refuse("its format version, " + text("format_version") + ", needs a later release of grainspec");
  }

  /// Of a dataset of integers or of the class `also`.
  h5::Shape checked_shape(const std::string& name, H5T_class_t also, const std::string& content) const {
    const h5::Handle dataset = h5::open(file_, name);
    if (H5Iget_type(dataset) != H5I_DATASET) refuse("/" + name + " is not a dataset");
    const H5T_class_t kind = H5Tget_class(h5::Handle(H5Dget_type(dataset), "get the type of /" + name));
    if (kind != H5T_INTEGER && kind != also) refuse("/" + name + " must hold " + content);
    return h5::shape_of(dataset);
  }

  void read_size() {
    const std::size_t rank = shape_.size();
    if (!(rank == 4 && shape_[3] == 3) && !(rank == 3 && (shape_[2] == 2 || shape_[2] == 3)))
      refuse("/axis has the shape " + shape_text(shape_) +
             "; expected (nz, ny, nx, 3), (ny, nx, 3) or (ny, nx, 2)");
    lattice.dim = static_cast<int>(shape_.back());
    shape_.pop_back();
    std::copy(shape_.rbegin(), shape_.rend(), lattice.size.begin());
    try {
      validate(lattice);
    } catch (const InputError& error) {
      refuse(std::string("/axis: ") + error.what());
    }
  }

  [[nodiscard]] bool has_labels(const std::string& name) const {
    if (!h5::exists(file_, name)) return false;
    const h5::Shape shape = checked_shape(name, H5T_ENUM, "integers");  // NumPy's bool is an enumeration.
    if (shape != shape_)
      refuse("/" + name + " has the shape " + shape_text(shape) + ", but the sites of /axis have " +
             shape_text(shape_));
    return true;
  }

  /// The attribute belongs to /axis. At the root it can mean nothing else, and to ignore it would mislead.
  void read_spacing() {
    const h5::Handle axis = h5::open(file_, "axis");
    for (const hid_t owner : {hid_t{axis}, hid_t{file_}}) {
      if (H5Aexists(owner, "spacing") <= 0) continue;
      auto values = numbers_of(h5::read_attribute(owner, "spacing").value_or(""));
      if (!values) refuse("the attribute spacing must hold numbers");
      if (lattice.dim == 2 && values->size() == 3) values->pop_back();
      lattice = with_spacing(lattice, *values, files[0].string() + ": the attribute spacing");
      return;
    }
  }

  void apply(const Crop& crop) {
    corner = crop.begin;
    for (int k = 0; k < 3; ++k) {
      const Index end = crop.end[k].value_or(whole_.size[k]);
      if (corner[k] < 0 || corner[k] >= end || end > whole_.size[k])
        refuse("`crop` does not lie within its " + size_text(whole_) + " sites along " + "xyz"[k]);
      lattice.size[k] = end - corner[k];
    }
  }

  template <class T>
  [[nodiscard]] std::vector<T> labels(const std::string& name, Slab slab) const {
    std::vector<T> values(slab.planes() * lattice.plane_sites());
    read(name, h5::type_of<T>(), slab, 0, values.data());
    return values;
  }

  void read(const std::string& name, hid_t type, Slab slab, int components, void* values) const {
    if (slab.planes() == 0) return;
    const Box box = box_of(lattice, slab);
    h5::Shape start;
    h5::Shape extent;
    for (int k = static_cast<int>(shape_.size()) - 1; k >= 0; --k) {
      start.push_back(corner[k] + box.begin[k]);
      extent.push_back(box.length(k));
    }
    start.push_back(0);
    if (components > 0) extent.push_back(components);
    try {
      const std::string action = "read /" + name;
      const h5::Handle dataset = h5::open(file_, name);
      const h5::Handle in_file(H5Dget_space(dataset), action);
      h5::check(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, extent.data(), nullptr),
                action);
      const h5::Handle in_memory(H5Screate_simple(static_cast<int>(extent.size()), extent.data(), nullptr),
                                 action);
      h5::check(H5Dread(dataset, type, in_memory, in_file, H5P_DEFAULT, values), action);
    } catch (const Failure& failure) {
      refuse(failure.what());
    }
  }

  h5::Handle file_;
  h5::Shape shape_;  ///< Of the sites in the file, slowest first.
  Lattice whole_;    ///< Before the crop.
};

}  // namespace

bool is_medium_file(const Path& path) {
  require_readable(path);
  if (!h5::is_hdf5(path)) return false;
  const h5::Handle file = h5::open_file(path);
  const bool dream3d = H5Aexists(file, "FileVersion") > 0 || h5::exists(file, "DataContainers") ||
                       h5::exists(file, "DataStructure");
  return !dream3d;
}

std::unique_ptr<StoredMedium> open_medium_file(const Path& path, const Crop& crop) {
  try {
    return std::make_unique<MediumFile>(path, crop);
  } catch (const Failure& failure) {
    throw InputError(path.string() + ": " + failure.what());
  }
}

}  // namespace grainspec
