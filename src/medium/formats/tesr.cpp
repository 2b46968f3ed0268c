// Neper .tesr: sections that start with asterisks, holding words or binary blocks.
#include "grainspec/base/memory.hpp"
#include "medium/formats/placeholders.hpp"
#include "medium/formats/raster.hpp"
#include "medium/formats/tesr_stream.hpp"

namespace grainspec::formats {
namespace {

enum class Kind { rodrigues, quaternion, bunge, kocks, roe, matrix, axis_angle };
using Values = std::array<double, 9>;

struct Descriptor {
  std::string_view name;
  std::string_view short_name;
  Kind kind;
  int values;
  bool inverted = false;
};

constexpr std::array<Descriptor, 7> descriptors{{{"rodrigues", "r", Kind::rodrigues, 3},
                                                 {"quaternion", "q", Kind::quaternion, 4},
                                                 {"euler-bunge", "e", Kind::bunge, 3},
                                                 {"euler-kocks", "ek", Kind::kocks, 3},
                                                 {"euler-roe", "er", Kind::roe, 3},
                                                 {"rotmat", "g", Kind::matrix, 9},
                                                 {"axis-angle", "rtheta", Kind::axis_angle, 4}}};

bool is_euler(Kind kind) { return kind == Kind::bunge || kind == Kind::kocks || kind == Kind::roe; }

/// The rows of `g` are the crystal's directions in the sample.
std::optional<Orientation> by_matrix(const RealTensor& g, const Vector3& v) {
  const RealTensor defect = g * transpose(g) - RealTensor::identity();
  if (!std::all_of(defect.entries.begin(), defect.entries.end(), [](double d) { return std::abs(d) < 0.02; }))
    return std::nullopt;
  Vector3 image{};
  for (int k = 0; k < 3; ++k) image[k] = v[0] * g(0, k) + v[1] * g(1, k) + v[2] * g(2, k);
  // Each row of this matrix is a multiple of the quaternion. That of the largest diagonal entry is accurate.
  const double xx = g(0, 0), yy = g(1, 1), zz = g(2, 2);
  const double wx = g(1, 2) - g(2, 1), wy = g(2, 0) - g(0, 2), wz = g(0, 1) - g(1, 0);
  const double yz = g(1, 2) + g(2, 1), xz = g(2, 0) + g(0, 2), xy = g(0, 1) + g(1, 0);
  const std::array<Quaternion, 4> products{{{1 + xx + yy + zz, wx, wy, wz},
                                            {wx, 1 + xx - yy - zz, xy, xz},
                                            {wy, xy, 1 - xx + yy - zz, yz},
                                            {wz, xz, yz, 1 - xx - yy + zz}}};
  int best = 0;
  for (int k = 1; k < 4; ++k)
    if (products[k][k] > products[best][best]) best = k;
  return Orientation{normalised(image).value_or(v), normalised(products[best]).value_or(no_turn)};
}

/// Nothing if the values are no rotation.
std::optional<Orientation> orientation_from(const Descriptor& descriptor, const Values& a, const Vector3& v) {
  const auto from_quaternion = [&](double w, const Vector3& u) {
    return by_quaternion({descriptor.inverted ? -w : w, u[0], u[1], u[2]}, v);
  };
  const auto from_bunge = [&](double phi1, double phi2) -> std::optional<Orientation> {
    if (!std::isfinite(phi1 + a[1] + phi2)) return std::nullopt;
    return by_bunge(
        descriptor.inverted ? scaled({phi2, a[1], phi1}, -degree) : scaled({phi1, a[1], phi2}, degree), v);
  };
  switch (descriptor.kind) {
    case Kind::rodrigues:
      return from_quaternion(1, {a[0], a[1], a[2]});
    case Kind::quaternion:
      return from_quaternion(a[0], {a[1], a[2], a[3]});
    case Kind::bunge:
      return from_bunge(a[0], a[2]);
    case Kind::kocks:
      return from_bunge(a[0] + 90, 90 - a[2]);
    case Kind::roe:
      return from_bunge(a[0] + 90, a[2] - 90);
    case Kind::matrix:
      return by_matrix(descriptor.inverted ? transpose(RealTensor{a}) : RealTensor{a}, v);
    case Kind::axis_angle:
      break;
  }
  const auto pivot = normalised(Vector3{a[0], a[1], a[2]});
  if (!pivot) return a[3] == 0 ? std::optional(Orientation{v}) : std::nullopt;
  return from_quaternion(std::cos(a[3] * degree / 2), scaled(*pivot, std::sin(a[3] * degree / 2)));
}

class TesrReader {
 public:
  explicit TesrReader(Request& request) : request_(request), in_(request.path) {}

  Raster read() {
    in_.expect("***tesr");
    read_format();
    read_general();
    std::vector<std::string> seen;
    for (std::string section = in_.section(); section != "***end"; section = in_.section()) {
      if (std::find(seen.begin(), seen.end(), section) != seen.end())
        in_.refuse(printable(section) + " comes twice");
      seen.push_back(section);
      read_section(section);
    }
    return assemble();
  }

 private:
  struct Orientations {
    /// Zero where the values are no rotation, which matters only if they are used.
    std::vector<Vector3> axes;
    std::vector<Quaternion> turns;
    std::vector<bool> is_nan;  ///< Every value is NaN, which marks a voxel as not indexed.
    std::string convention;
    RadiansWatch watch;
  };

  void read_format() {
    in_.expect("**format");
    version_ = in_.word("the version");
    std::replace(version_.begin(), version_.end(), ',', '.');
    if (version_ != "2.0" && version_ != "2.1" && version_ != "2.2")
      in_.refuse("format " + in_quotes(version_) + " is unknown; expected 2.0, 2.1 or 2.2");
    if (version_ == "2.0") file_encoding_ = in_.encoding(TesrEncoding{});
  }

  void read_general() {
    in_.expect("**general");
    Lattice& lattice = raster_.lattice;
    const Index dim = in_.integer("the dimension", 2, 3);
    for (int k = 0; k < dim; ++k) lattice.size[k] = in_.integer("a number of voxels", 1, Index{1} << 53);
    for (int k = 0; k < dim; ++k) lattice.spacing[k] = in_.real("a voxel size");
    if (dim == 2) lattice.spacing[2] = lattice.spacing[0];
    require_room(request_, lattice, 0);
  }

  void read_section(const std::string& name) {
    constexpr Index most = std::numeric_limits<std::int32_t>::max();
    const Index sites = raster_.lattice.sites();
    if (name == "**cell") {
      cells_ = in_.integer("the number of cells", 0, most);
    } else if (name == "*id") {
      ids_ = in_.integers("*id", cell_count(name), most);
    } else if (name == "*group") {
      groups_ = in_.integers("*group", cell_count(name), most_phases - 1);
    } else if (name == "*crysym") {
      symmetry_ = in_.word("the crystal symmetry");
    } else if (name == "*ori") {
      of_cells_ = read_orientations(name, cell_count(name));
    } else if (name == "**data") {
      const TesrEncoding encoding = in_.encoding(file_encoding_);
      read_values(
          [&](TesrStream& in) { raster_.grain = in.integers(name, sites, cells_.value_or(most), encoding); },
          encoding);
    } else if (name == "**oridata") {
      of_voxels_ = read_orientations(name, sites);
    } else if (name == "**oridef") {
      const TesrEncoding encoding = in_.encoding(file_encoding_);
      read_values([&](TesrStream& in) { defined_ = in.integers(name, sites, 1, encoding); }, encoding);
    } else {
      constexpr std::string_view unused = " *origin *hasvoid *seed *orispread *coo *vol *convexity ";
      if (unused.find(' ' + name + ' ') == unused.npos)
        in_.refuse("the section " + in_quotes(name) + " is unknown");
      in_.skip_values();
    }
  }

  Index cell_count(const std::string& section) const {
    if (!cells_) in_.refuse(section + " comes before **cell");
    return *cells_;
  }

  /// Calls `read` with the stream that holds the values: this file, or the one that *file names.
  void read_values(const std::function<void(TesrStream&)>& read, TesrEncoding encoding) {
    const auto other = in_.other_file(encoding);
    if (!other) return read(in_);
    TesrStream in(*other, encoding.width == 0);
    read(in);
    in.expect_end();
    raster_.other_files.push_back(*other);
  }

  Descriptor read_descriptor() {
    const std::string word = in_.word("the orientation descriptor");
    const auto parts = split(word, ':');
    const std::string_view suffix = parts.size() > 1 ? parts.back() : "";
    for (Descriptor descriptor : descriptors)
      if ((parts[0] == descriptor.name || parts[0] == descriptor.short_name) &&
          (parts.size() == 1 || suffix == "active" || suffix == "passive")) {
        descriptor.inverted = suffix == (version_ == "2.2" ? "active" : "passive");  // They swapped in 2.2.
        return descriptor;
      }
    in_.refuse("the orientation descriptor " + in_quotes(word) + " is unknown");
  }

  Orientations read_orientations(const std::string& section, Index count) {
    const Descriptor descriptor = read_descriptor();
    const TesrEncoding encoding =
        section == "*ori" ? TesrEncoding{} : in_.encoding(file_encoding_).for_reals();
    Orientations result;
    result.convention = std::string(descriptor.name) + (is_euler(descriptor.kind) ? " in degrees" : "") +
                        (descriptor.inverted ? ", inverted" : "") + ", from " + section;
    const auto read_all = [&](TesrStream& in) {
      in.start_block(section, count * descriptor.values, encoding, 12);
      result.axes.reserve(count);
      result.turns.reserve(count);
      for (Index entry = 0; entry < count; ++entry) {
        Values values{};
        for (int k = 0; k < descriptor.values; ++k) values[k] = in.block_value(section != "*ori");
        result.is_nan.push_back(std::all_of(values.begin(), values.begin() + descriptor.values,
                                            [](double value) { return std::isnan(value); }));
        if (is_euler(descriptor.kind) && !result.is_nan.back())
          result.watch.see({values[0], values[1], values[2]});
        const Orientation orientation =
            orientation_from(descriptor, values, request_.options.crystal_axis).value_or(Orientation{{}});
        result.axes.push_back(orientation.axis);
        result.turns.push_back(orientation.turn);
      }
      in.end_block();
    };
    read_values(read_all, encoding);
    return result;
  }

  void set_phases(bool per_voxel) {
    const Index largest = groups_.empty() ? 0 : *std::max_element(groups_.begin(), groups_.end());
    for (Index number = 0; number <= largest; ++number) {
      raster_.phases.push_back({groups_.empty() ? 1 : number});
      raster_.phases.back().set_symmetry(symmetry_named(symmetry_), symmetry_);
    }
    raster_.phases_are_groups = true;
    raster_.phase_of_axis.resize(raster_.axes.size());
    if (groups_.empty()) return;
    if (!per_voxel) raster_.phase_of_axis.assign(groups_.begin(), groups_.end());
    for (std::size_t site = 0; per_voxel && site < raster_.grain.size(); ++site)
      if (raster_.grain[site] > 0) raster_.phase_of_axis[site] = groups_[raster_.grain[site] - 1];
  }

  void stand_in_for_cells(Index cells) {
    require_memory(bytes_an_orientation * static_cast<double>(cells),
                   "the cells of " + request_.path.string());
    of_cells_.axes.assign(cells, c_axis);
    of_cells_.turns.assign(cells, no_turn);
    of_cells_.convention = "no orientations";
  }

  Raster assemble() {
    const bool per_voxel = !of_voxels_.axes.empty();
    raster_.has_orientations = per_voxel || !of_cells_.axes.empty();
    if (!per_voxel && (raster_.grain.empty() || (!raster_.has_orientations && request_.needs.orientations())))
      request_.refuse(std::string("the raster has no orientations: it needs **oridata, or *ori and **data") +
                      (raster_.grain.empty() ? "" : draw_them));
    const Index largest =
        raster_.grain.empty() ? 0 : *std::max_element(raster_.grain.begin(), raster_.grain.end());
    if (largest > cells_.value_or(largest))
      request_.refuse("**data holds cell " + std::to_string(largest) + ", which **cell does not define");
    require_room(request_, raster_.lattice, 12);
    if (!raster_.has_orientations) stand_in_for_cells(groups_.empty() ? largest : std::ssize(groups_));
    Orientations& used = per_voxel ? of_voxels_ : of_cells_;
    if (used.watch.suspects()) request_.warn(RadiansWatch::warning);
    raster_.axes = std::move(used.axes);
    raster_.orientations = std::move(used.turns);
    set_phases(per_voxel);
    raster_.axis_index.resize(raster_.lattice.sites());
    Placeholders zeros;
    for (Index site = 0; site < raster_.lattice.sites(); ++site) {
      const std::int32_t cell = raster_.grain.empty() ? 1 : raster_.grain[site];
      std::uint32_t& axis = raster_.axis_index[site] = per_voxel ? site : cell - 1;
      if ((!defined_.empty() && defined_[site] == 0) || (per_voxel && used.is_nan[site])) axis = non_indexed;
      if (cell == 0) axis = void_site;
      if (!is_hole(axis) && raster_.axes[axis] == Vector3{})
        request_.refuse((per_voxel ? "**oridata at " + site_text(raster_.lattice, site)
                                   : "*ori of cell " + std::to_string(cell)) +
                        " is not a rotation: it is zero, NaN or not orthogonal");
      if (per_voxel && defined_.empty() && !is_hole(axis))
        zeros.see(site, raster_.orientations[axis] == no_turn, 0);
      if (cell > 0 && !ids_.empty() && !raster_.grain.empty()) raster_.grain[site] = ids_[cell - 1];
    }
    for (std::size_t cell = 0; !per_voxel && raster_.has_orientations && cell < raster_.axes.size(); ++cell)
      zeros.see(cell, raster_.orientations[cell] == no_turn, 0);
    if (const auto warning = zeros.verdict().warning) request_.warn(*warning);
    raster_.grains_cover_holes = !raster_.grain.empty();
    raster_.facts.format = "Neper .tesr " + version_;
    raster_.facts.grid = grid_text(raster_.lattice);
    raster_.facts.convention = used.convention;
    return std::move(raster_);
  }

  Request& request_;
  TesrStream in_;
  std::string version_;
  std::optional<TesrEncoding> file_encoding_;  ///< Format 2.0 gives one for all sections.
  std::optional<Index> cells_;
  std::vector<std::int32_t> ids_, groups_, defined_;
  std::string symmetry_;
  Orientations of_cells_, of_voxels_;
  Raster raster_;
};

bool recognises(const Path&, std::string_view start) { return take_word(start) == "***tesr"; }

}  // namespace

extern const Format tesr_format{recognises, [](Request& request) { return TesrReader(request).read(); }};

}  // namespace grainspec::formats
