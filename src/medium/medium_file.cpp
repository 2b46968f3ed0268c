#include <limits>
#include <map>

#include "grainspec/base/memory.hpp"
#include "grainspec/base/text.hpp"
#include "grainspec/lattice/lattice_dataset.hpp"
#include "medium/formats/hdf5_values.hpp"
#include "medium/formats/raster.hpp"
#include "medium/stored_phases.hpp"

namespace grainspec {
namespace {

std::string shape_text(const h5::Shape& shape) {
  std::string text;
  for (const hsize_t length : shape) text += (text.empty() ? "" : ", ") + std::to_string(length);
  return "(" + text + ")";
}

class MediumFile : public StoredMedium {
 public:
  MediumFile(const MediumOptions& options, const Notify& warn)
      : file_(h5::open_file(options.input)), marks_unindexed_(options.keep_phases && options.keep_unindexed) {
    const Path& path = options.input;
    files = {path};
    keeps_phases = options.keep_phases;
    crystal_axis = formats::unit_crystal_axis(options.map.crystal_axis);
    check_format(warn);
    has_axes = h5::exists(file_, "axis");
    has_orientations = h5::exists(file_, "orientation");
    read_size();
    // Beside /axis, these two matter only to phases, and a user's own datasets may have their names.
    needs_only_axes_ = has_axes && !keeps_phases;
    const auto if_usable = [this](const auto& check) {
      try {
        return check();
      } catch (const InputError&) {
        if (!needs_only_axes_) throw;
        return false;
      }
    };
    has_orientations = has_orientations && if_usable([this] { return check_orientations(); });
    has_phases = if_usable([this] { return has_labels("phase"); });
    has_grains = has_labels("grain");
    has_indexed = has_labels("indexed");
    read_spacing();
    whole_ = lattice;
    apply(options.map.crop);
    require_memory(2.0 * sizeof(Vector3) * static_cast<double>(lattice.plane_sites()),
                   "one plane of the " + size_text(lattice) + " sites of " + path.string());
  }

  [[nodiscard]] std::vector<Vector3> axes(Slab slab) const override {
    std::vector<Vector3> values(slab.planes() * lattice.plane_sites());
    read_values("axis", h5::type_of<double>(), slab, lattice.dim, values.data());
    if (lattice.dim == 2)  // The pairs fill the front of the array: spread them out, the last first.
      for (Index site = std::ssize(values) - 1; site >= 0; --site) {
        const auto packed = [&values](Index k) { return values[k / 3][k % 3]; };
        values[site] = {packed(2 * site), packed(2 * site + 1), 0};
      }
    return values;
  }

  [[nodiscard]] std::vector<Quaternion> orientations(Slab slab) const override {
    std::vector<Quaternion> values(slab.planes() * lattice.plane_sites());
    read_values("orientation", h5::type_of<double>(), slab, 4, values.data());
    return values;
  }

  [[nodiscard]] std::vector<std::int32_t> site_phases(Slab slab) const override {
    if (!has_phases) return {};
    std::vector<Index> values = labels<Index>("phase", slab);
    if (needs_only_axes_)
      for (Index& value : values)
        if (value < unindexed_phase || value > std::numeric_limits<std::int32_t>::max())
          value = unindexed_phase;
    return phase_numbers(
        values,
        marks_unindexed_ && has_indexed ? labels<std::uint8_t>("indexed", slab) : std::vector<std::uint8_t>(),
        files[0].string() + ": /phase");
  }

  /// A site that keeps a phase of its own does not count as filled.
  [[nodiscard]] std::vector<std::uint8_t> indexed(Slab slab) const override {
    if (!has_indexed) return {};
    std::vector<std::uint8_t> marks = labels<std::uint8_t>("indexed", slab);
    const auto numbers = keeps_phases ? site_phases(slab) : std::vector<std::int32_t>();
    for (std::size_t site = 0; site < numbers.size(); ++site)
      if (numbers[site] < 0) marks[site] = 1;
    return marks;
  }

  /// A file of our own says so, and is not read through for it.
  [[nodiscard]] bool has_voids() const override {
    if (!has_phases) return false;
    const std::vector<double> stated = formats::attribute_numbers(h5::open(file_, "phase"), "has_voids");
    if (!stated.empty()) return stated[0] != 0;
    const std::vector<Slab> pieces = pieces_of(lattice, slab_of(lattice), piece_sites);
    return std::any_of(pieces.begin(), pieces.end(), [this](Slab piece) {
      const std::vector<std::int32_t> numbers = site_phases(piece);
      return std::find(numbers.begin(), numbers.end(), void_phase) != numbers.end();
    });
  }

  [[nodiscard]] MapFacts facts() const override {
    MapFacts facts{"medium file", size_text(whole_) + " sites", "one", "axis vectors in the lattice's frame"};
    if (!has_axes) facts.convention = has_orientations ? "quaternions w,x,y,z" : "no orientations";
    if (has_phases && keeps_phases) facts.phases = phases_text();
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

  [[nodiscard]] std::vector<Phase> find_phases() const override {
    std::map<std::int32_t, std::string> names;
    if (has_phases)
      for (const std::string& name : formats::attribute_texts(h5::open(file_, "phase"), "names"))
        names.emplace(static_cast<std::int32_t>(names.size()), name);
    return scan_phases(*this, names, files[0].string() + ": /phase");
  }

  [[nodiscard]] std::string phases_text() const {
    constexpr std::size_t most_listed = 12;
    std::vector<std::string> parts;
    for (const Phase& phase : phases())
      if (phase.is_present && parts.size() <= most_listed)
        parts.emplace_back(trim((phase.number < 0 ? "" : std::to_string(phase.number)) + " " + phase.name));
    if (parts.size() > most_listed) parts.back() = "...";
    return join(parts, ", ");
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(files[0].string() + ": " + cause);
  }

  void check_format(const Notify& warn) const {
    const auto text = [this](const char* name) {
      return to_text(h5::read_attribute(file_, name).value_or(""));
    };
    if (text("format") == "grainspec")
      refuse("this is a result file, not a medium; grainspec medium writes the medium of a run");
    const std::vector<double> version = formats::attribute_numbers(file_, "format_version");
    if (text("format") == medium_format && !version.empty() && version[0] > medium_format_version && warn)
      warn(files[0].string() + ": its format version, " + text("format_version") +
           ", is of a later release of grainspec; only the datasets that this one knows are read");
  }

  /// Of a dataset of integers or of the class `also`.
  h5::Shape checked_shape(const std::string& name, H5T_class_t also, const std::string& content) const {
    const h5::Handle dataset = h5::open(file_, name);
    if (H5Iget_type(dataset) != H5I_DATASET) refuse("/" + name + " is not a dataset");
    const H5T_class_t kind = formats::class_of(dataset);
    if (kind != H5T_INTEGER && kind != also) refuse("/" + name + " must hold " + content);
    return h5::shape_of(dataset);
  }

  void read_size() {
    for (const char* name : {"grain", "phase", "orientation", "axis"})
      if (h5::exists(file_, name)) leader_ = name;
    if (leader_.empty())
      refuse(
          "it has no dataset /axis, /orientation or /phase, one of which a medium file needs, and no EBSD "
          "scan");
    const bool is_image = !has_axes && !has_orientations;
    shape_ = checked_shape(leader_, is_image ? H5T_ENUM : H5T_FLOAT, is_image ? "integers" : "real numbers");
    const std::size_t rank = shape_.size();
    const auto expect = [this](bool holds, const std::string& shapes) {
      if (!holds) refuse("/" + leader_ + " has the shape " + shape_text(shape_) + "; expected " + shapes);
    };
    if (has_axes) {
      expect((rank == 4 && shape_[3] == 3) || (rank == 3 && (shape_[2] == 2 || shape_[2] == 3)),
             "(nz, ny, nx, 3), (ny, nx, 3) or (ny, nx, 2)");
      lattice.dim = static_cast<int>(shape_.back());
    } else if (has_orientations) {
      expect((rank == 3 || rank == 4) && shape_.back() == 4, "(nz, ny, nx, 4) or (ny, nx, 4)");
    } else {
      expect(rank == 2 || rank == 3, "(nz, ny, nx) or (ny, nx)");
      lattice.dim = static_cast<int>(rank);
    }
    if (!is_image) shape_.pop_back();
    std::copy(shape_.rbegin(), shape_.rend(), lattice.size.begin());
    try {
      validate(lattice);
    } catch (const InputError& error) {
      refuse("/" + leader_ + ": " + error.what());
    }
  }

  [[nodiscard]] bool check_orientations() const {
    if (lattice.dim == 2) refuse("/orientation is for 3D media, but /axis has 2 components");
    h5::Shape expected = shape_;
    expected.push_back(4);
    if (const h5::Shape shape = checked_shape("orientation", H5T_FLOAT, "real numbers"); shape != expected)
      refuse("/orientation has the shape " + shape_text(shape) + "; expected " + shape_text(expected));
    return true;
  }

  [[nodiscard]] bool has_labels(const std::string& name) const {
    if (!h5::exists(file_, name)) return false;
    const h5::Shape shape = checked_shape(name, H5T_ENUM, "integers");  // NumPy's bool is an enumeration.
    if (shape != shape_)
      refuse("/" + name + " has the shape " + shape_text(shape) + ", but the sites of /" + leader_ +
             " have " + shape_text(shape_));
    return true;
  }

  /// The attribute belongs to a dataset. At the root it can mean nothing else, and to ignore it would
  /// mislead.
  void read_spacing() {
    for (const std::string name : {"axis", "orientation", "phase", "grain", "/"}) {
      if (name != "/" && !h5::exists(file_, name)) continue;
      const h5::Handle owner = h5::open(file_, name);
      if (H5Aexists(owner, "spacing") <= 0) continue;
      std::vector<double> values = formats::attribute_numbers(owner, "spacing");
      if (values.empty()) refuse("the attribute spacing must hold numbers");
      if (lattice.dim == 2 && values.size() == 3) values.pop_back();
      lattice = with_spacing(lattice, values, files[0].string() + ": the attribute spacing");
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
    read_values(name, h5::type_of<T>(), slab, 0, values.data());
    return values;
  }

  void read_values(const std::string& name, hid_t type, Slab slab, int components, void* values) const {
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
  bool marks_unindexed_;  ///< Sites that were filled get unindexed_phase back.
  bool needs_only_axes_ = false;
  std::string leader_;  ///< The dataset that gives the lattice.
  h5::Shape shape_;     ///< Of the sites in the file, slowest first.
  Lattice whole_;       ///< Before the crop.
};

}  // namespace

bool is_medium_file(const Path& path) {
  require_readable(path);
  return h5::is_hdf5(path) && formats::format_of(path) == nullptr;
}

std::unique_ptr<StoredMedium> open_medium_file(const MediumOptions& options, const Notify& warn) {
  try {
    return std::make_unique<MediumFile>(options, warn);
  } catch (const Failure& failure) {
    throw InputError(options.input.string() + ": " + failure.what());
  }
}

}  // namespace grainspec
