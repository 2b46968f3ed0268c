// DREAM.3D .dream3d: orientations, grains and phases, of the cells or of the grains.
#include "grainspec/base/text.hpp"
#include "medium/formats/dream3d_arrays.hpp"
#include "medium/formats/hdf5_scan.hpp"

namespace grainspec::formats {
namespace {

using namespace dream3d;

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
    orientations_ = find_orientations();
    const bool of_cells = orientations_ && orientations_->of_cells;
    require_room(request_, raster_.lattice, of_cells ? 48 + bytes_an_orientation : 24);
    raster_.has_orientations = orientations_ != nullptr;
    if (orientations_) values_ = load<double>(*orientations_);
    read_grains();
    PointSorter sorter(request_, raster_, {read_phases()});
    const Array* mask = integers(true, {"mask", "goodvoxels"});
    if (mask) is_good_ = load<std::int32_t>(*mask);
    for (const Array* array :
         matching(container_, true, H5T_FLOAT, 1, {"confidenceindex", "confidence", "ci"}))
      if (confidence_.empty() && (array->key == "ci" || array->key.find("confidence") != array->key.npos))
        confidence_ = load<double>(*array);
    if (const Array* bands = counts("bands")) bands_ = load<std::int32_t>(*bands);
    if (const Array* errors = counts("error")) errors_ = load<std::int32_t>(*errors);

    raster_.axis_index.resize(raster_.lattice.sites());
    for (Index site = 0; site < raster_.lattice.sites(); ++site)
      raster_.axis_index[site] = entry_at(site, sorter);
    sorter.finish();
    const auto version = h5::read_attribute(file_, "FileVersion");
    raster_.facts.format = "DREAM.3D .dream3d" + (version ? " " + printable(to_text(*version)) : "");
    raster_.facts.grid = grid_text(raster_.lattice);
    raster_.facts.convention = !orientations_ ? "no orientations"
                                              : (orientations_->components == 3 ? "Bunge angles in radians"
                                                                                : "quaternions x,y,z,w") +
                                                    (", from " + name_of(*orientations_));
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

  /// Nothing if there are none, and none are needed.
  const Array* find_orientations() {
    if (const Array* named = first_of(named_orientations(container_))) return named;
    const auto triples = matching(container_, true, H5T_FLOAT, 3, {""});
    if (triples.size() == 1 && !is_something_else(*triples[0])) {
      request_.warn(name_of(*triples[0]) +
                    ", the only array of three reals a cell, is taken for the Euler angles");
      return triples[0];
    }
    const bool has_grains = !grain_arrays(container_).empty();
    const bool has_phases = !matching(container_, true, H5T_INTEGER, 1, {"phases", "phase"}).empty();
    if (request_.needs.draws_axes ? has_grains : request_.needs.keep_phases && (has_grains || has_phases))
      return nullptr;
    request_.refuse(
        printable(container_.path) + " holds no orientations: an array needs Euler or Quat in its name" +
        (triples.size() == 1 ? ", and " + name_of(*triples[0]) + " is named as something else" : "") +
        (has_grains ? draw_them : ""));
  }

  const Array* integers(bool of_cells, const std::vector<std::string_view>& keys) {
    return first_of(matching(container_, of_cells, H5T_INTEGER, 1, keys));
  }

  /// The cells' integers of just this name.
  [[nodiscard]] const Array* counts(std::string_view key) const {
    const auto found = matching(container_, true, H5T_INTEGER, 1, {key});
    return !found.empty() && found[0]->key == key ? found[0] : nullptr;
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
    return load_values<T>(request_, file_, array.path);
  }

  void read_grains() {
    const Array* ids = first_of(grain_arrays(container_));
    if (!ids && orientations_ && !orientations_->of_cells)
      request_.refuse(name_of(*orientations_) + " is of grains, but no array of cells is named FeatureIds");
    if (!ids) return;
    raster_.grain = load<std::int32_t>(*ids);
    std::replace(raster_.grain.begin(), raster_.grain.end(), -1, 0);  // Both stand for no grain.
    const auto of_grains = orientation_arrays(container_, false);
    for (Index site = 0; site < raster_.lattice.sites(); ++site)
      if (const std::int32_t id = raster_.grain[site];
          id < 0 || (!of_grains.empty() && id >= of_grains[0]->tuples))
        refuse_number(*ids, site, "grain", id);
  }

  /// Phases of grains have a row for each grain, and for grain 0.
  void find_phase_array() {
    phase_array_ = integers(true, {"phases", "phase"});
    if (phase_array_ || raster_.grain.empty() || (orientations_ && orientations_->of_cells)) return;
    const double last = *std::max_element(raster_.grain.begin(), raster_.grain.end());
    for (const Array* array : matching(container_, false, H5T_INTEGER, 1, {"phases"}))
      if (orientations_ ? array->tuples == orientations_->tuples : array->tuples > last) phase_array_ = array;
  }

  std::vector<FilePhase> read_phases() {
    find_phase_array();
    if (phase_array_) phase_numbers_ = load<std::int32_t>(*phase_array_);
    const Array* table = integers(false, {"crystalstructures", "crystalstructure"});
    const auto structures = table ? load<std::int32_t>(*table) : std::vector<std::int32_t>();
    Index count = std::ssize(structures) - 1;
    if (!table) count = phase_array_ ? *std::max_element(phase_numbers_.begin(), phase_numbers_.end()) : 1;
    if (table && !phase_array_ && count != 1 && (orientations_ || request_.needs.keep_phases))
      request_.refuse(name_of(*table) + " lists " + std::to_string(count) +
                      " phases, but no array is named Phases");
    const std::vector<std::string> names = phase_names(count + 1);
    // Phase 0 is a placeholder, unless some of its sites have an orientation, and it has a structure or,
    // where the file lists none, -1 marks failure.
    const bool may_be_real = structures.empty()
                                 ? std::count(phase_numbers_.begin(), phase_numbers_.end(), -1) > 0
                                 : symmetry_of(structures[0]) != Symmetry::unstated;
    const bool has_zero = may_be_real && phase_array_ && orients_phase_zero();
    std::vector<FilePhase> phases;
    for (Index number = has_zero ? 0 : 1; number <= std::min(count, most_phases - 2); ++number) {
      phases.push_back({number, names.empty() ? "" : names[number]});
      if (table)
        phases.back().set_symmetry(symmetry_of(structures[number]), std::to_string(structures[number]));
    }
    return phases;
  }

  [[nodiscard]] Index phase_at(Index site) const {
    return !phase_array_ ? 1 : phase_numbers_[phase_array_->of_cells ? site : raster_.grain[site]];
  }

  [[nodiscard]] bool orients_phase_zero() const {
    for (Index site = 0; orientations_ && site < raster_.lattice.sites(); ++site)
      if (phase_at(site) == 0 && !is_zero(orientations_->of_cells ? site : raster_.grain[site])) return true;
    return false;
  }

  std::vector<std::string> phase_names(Index rows) const {
    const auto found = matching(container_, false, H5T_STRING, 1, {"materialname", "phasename"});
    if (found.empty() || found[0]->tuples != static_cast<double>(rows) || rows > most_phases) return {};
    std::vector<std::string> names = dataset_texts(file_, found[0]->path);
    for (std::string& name : names) name = printable(name);
    return names;
  }

  [[noreturn]] void refuse_number(const Array& array, Index site, const std::string& kind,
                                  Index number) const {
    request_.refuse(name_of(array) + " gives " + kind + " " + std::to_string(number) + " at " +
                    site_text(raster_.lattice, site) + ", which the file does not define");
  }

  [[nodiscard]] std::span<const double> values_of(Index row) const {
    if (!orientations_) return {};
    return {&values_[row * orientations_->components], orientations_->components};
  }

  /// Zero angles, or a quaternion with no vector part.
  [[nodiscard]] bool is_zero(Index row) const {
    const auto a = values_of(row);
    return a.empty() || (a[0] == 0 && a[1] == 0 && a[2] == 0);
  }

  /// A grain's sites share an entry for as long as they have the same values.
  std::uint32_t entry_at(Index site, PointSorter& sorter) {
    const bool of_cells = orientations_ && orientations_->of_cells;
    const Index grain = raster_.grain.empty() ? 1 : raster_.grain[site];
    const Index row = of_cells ? site : grain;
    const Index phase = phase_at(site);
    const double confidence = confidence_.empty() ? 1 : confidence_[site];
    if (sorter.rejects(phase) || confidence < 0 || (!is_good_.empty() && is_good_[site] == 0))
      return non_indexed;
    if (!of_cells && grain == 0) return non_indexed;
    if (!sorter.knows(phase)) refuse_number(*phase_array_, site, "phase", phase);
    const unsigned marks = (grain == 0 ? Placeholders::grain_zero : 0U) |
                           (confidence == 0 ? Placeholders::no_confidence : 0U) |
                           (!bands_.empty() && bands_[site] == 0 ? Placeholders::no_bands : 0U) |
                           (!errors_.empty() && errors_[site] > 0 ? Placeholders::error_code : 0U);
    Recent& recent = recent_[static_cast<std::size_t>(grain) % recent_.size()];
    const auto values = values_of(row);
    // Each cell with zero angles counts by itself among the placeholders.
    if (recent.phase == phase && recent.marks == marks && !(of_cells && is_zero(row)) &&
        std::equal(values.begin(), values.end(), values_of(recent.row).begin())) {
      if (of_cells && phase != 0 && !is_hole(recent.entry)) sorter.repeat(marks);
      return recent.entry;
    }
    const auto orientation = orientation_of(row, marks != 0 || sorter.may_be_unindexed(phase));
    recent = {
        row, phase, marks,
        orientation ? sorter.add(*orientation, orientations_ && is_zero(row), phase, marks) : non_indexed};
    return recent.entry;
  }

  /// Nothing for a point that was not indexed. One that `has_failed` may hold any values.
  [[nodiscard]] std::optional<Orientation> orientation_of(Index row, bool has_failed) const {
    if (!orientations_) return Orientation{};
    const auto a = values_of(row);
    const Vector3 angles{a[0], a[1], a[2]};
    const Vector3& crystal_axis = request_.options.crystal_axis;
    if (are_nan(angles)) return std::nullopt;
    if (a.size() == 3 && may_be_radians(angles))
      return by_bunge(angles, crystal_axis, raster_.keeps_orientations);
    std::string fault;
    if (a.size() == 4) {  // Stored x, y, z, w, and of the inverse rotation.
      if (const auto turn = by_quaternion({a[3], -a[0], -a[1], -a[2]}, crystal_axis)) return turn;
      fault = "is zero, NaN or infinite";
    } else if (marks_non_indexed(angles)) {
      return std::nullopt;
    } else if (!std::isfinite(a[0] + a[1] + a[2])) {
      fault = "is NaN or infinite";
    } else {
      fault = "looks like degrees (" + to_text(std::vector{as_typed(a[0]), as_typed(a[1]), as_typed(a[2])}) +
              "), but this format has radians; convert the angles in DREAM.3D";
    }
    if (has_failed) return std::nullopt;
    request_.refuse(
        name_of(*orientations_) + " at " +
        (orientations_->of_cells ? site_text(raster_.lattice, row) : "grain " + std::to_string(row)) + " " +
        fault);
  }

  /// The last site of some grain.
  struct Recent {
    Index row = 0;
    Index phase = -1;
    unsigned marks = 0;
    std::uint32_t entry = non_indexed;
  };

  Request& request_;
  h5::Handle file_;
  Container container_;
  const Array* orientations_ = nullptr;
  const Array* phase_array_ = nullptr;
  std::vector<double> values_, confidence_;
  std::vector<std::int32_t> phase_numbers_, is_good_, bands_, errors_;
  std::vector<Recent> recent_ = std::vector<Recent>(std::size_t{1} << 16);
  Raster raster_;
};

bool recognises(const Path& path, std::string_view) {
  const h5::Handle file = h5::open_file(path);
  return H5Aexists(file, "FileVersion") > 0 || h5::exists(file, "DataContainers") ||
         h5::exists(file, "DataStructure");
}

}  // namespace

extern const Format dream3d_format{.recognises = recognises,
                                   .read = [](Request& request) { return Dream3dReader(request).read(); },
                                   .is_hdf5 = true};

}  // namespace grainspec::formats
