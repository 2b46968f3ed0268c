#include "medium/formats/hdf5_scan.hpp"

#include "grainspec/base/memory.hpp"
#include "grainspec/base/text.hpp"
#include "medium/formats/words.hpp"

namespace grainspec::formats {
namespace {

std::string printable_path(const std::string& path) {
  std::vector<std::string> levels;
  for (const std::string_view level : split(path, '/')) levels.push_back(printable(level));
  return join(levels, "/");
}

void refuse_missing_filter(const Request& request, hid_t dataset, const std::string& name) {
  constexpr H5Z_filter_t lzf = 32000;
  const h5::Handle creation(H5Dget_create_plist(dataset), "get the filters of " + name);
  for (int k = 0; k < H5Pget_nfilters(creation); ++k) {
    std::array<char, 32> label{};
    const H5Z_filter_t filter =
        H5Pget_filter2(creation, k, nullptr, nullptr, nullptr, label.size() - 1, label.data(), nullptr);
    if (H5Zfilter_avail(filter) <= 0)
      request.refuse(
          name + " is packed with the filter " +
          (filter == lzf ? "LZF" : std::to_string(filter) + " " + printable(label.data())) +
          ", which this HDF5 library lacks; set HDF5_PLUGIN_PATH, or export the map as .ctf or .ang");
  }
}

}  // namespace

std::vector<std::string> scans_with(hid_t file, const std::string& dataset) {
  std::vector<std::string> names = h5::children(file);
  const std::string tail = "/EBSD/Data/" + dataset;
  std::erase_if(names, [&](const std::string& name) { return !h5::exists(file, name + tail); });
  std::stable_sort(names.begin(), names.end(), [](const std::string& a, const std::string& b) {
    return parse_integer(a).value_or(0) < parse_integer(b).value_or(0);
  });
  return names;
}

template <class T>
std::vector<T> load_values(const Request& request, hid_t file, const std::string& path) {
  const std::string name = printable_path(path);
  if (!h5::exists(file, path)) request.refuse("it has no dataset " + name);
  const h5::Handle dataset = h5::open(file, path);
  double count = 1;
  for (const hsize_t length : h5::shape_of(dataset)) count *= static_cast<double>(length);
  // HDF5 would return zeros for values that were never written. Deflate packs 1032 bytes into one at best.
  if (count > 1100 * static_cast<double>(H5Dget_storage_size(dataset)))
    request.refuse(name + " claims more values than the file holds");
  require_memory(count * sizeof(T), request.path.string() + ": " + name);
  std::vector<T> values(static_cast<std::size_t>(count));
  try {
    h5::check(H5Dread(dataset, h5::type_of<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()),
              "read " + name);
  } catch (const Failure&) {
    refuse_missing_filter(request, dataset, name);
    throw;
  }
  return values;
}
template std::vector<double> load_values(const Request&, hid_t, const std::string&);
template std::vector<std::int32_t> load_values(const Request&, hid_t, const std::string&);

Hdf5Scan::Hdf5Scan(Request& request, const std::string& dataset)
    : request_(request), file_(h5::open_file(request.path)) {
  const std::vector<std::string> scans = scans_with(file_, dataset);
  group_ = "/" + scans.at(0);
  if (scans.size() > 1)
    request.warn("the file holds " + std::to_string(scans.size()) + " scans; using " + printable(group_));
}

std::string Hdf5Scan::text(const std::string& name) const {
  if (!has(name)) return "";
  if (class_of(h5::open(file_, path_of(name))) == H5T_STRING) {
    const std::vector<std::string> texts = dataset_texts(file_, path_of(name));
    return texts.empty() ? "" : texts[0];
  }
  const std::vector<double> values = load_values<double>(request_, file_, path_of(name));
  return values.empty() ? "" : format_number(as_typed(values[0]));
}

double Hdf5Scan::step(const std::string& name) const {
  const std::string written = text(name);
  const double value = written.empty() ? 0 : number_or_nan(written);
  if (!(value >= 0))
    request_.refuse(printable_path(path_of(name)) + " is " + in_quotes(written) +
                    ", which is not a positive number");
  return value;
}

Index Hdf5Scan::count(const std::string& name) const {
  const auto value = whole_number(step(name));
  if (!value) request_.refuse(printable_path(path_of(name)) + " is not a count that a file can hold");
  return *value;
}

std::map<Index, std::string> Hdf5Scan::numbered(const std::string& group) const {
  std::map<Index, std::string> found;
  if (has(group))
    for (const std::string& name : h5::children(h5::open(file_, path_of(group))))
      if (const auto number = parse_integer(name); number && *number >= 0 && *number < most_phases)
        found[*number] = std::string(group).append("/").append(name);
  return found;
}

std::vector<double> Hdf5Scan::column(const std::string& name, std::size_t width) {
  std::vector<double> values = load_values<double>(request_, file_, path_of(name));
  if (const h5::Shape shape = h5::shape_of(h5::open(file_, path_of(name)));
      width > 1 && shape.size() > 1 && shape.back() != width)
    request_.refuse(printable_path(path_of(name)) + " needs a row of " + std::to_string(width) +
                    " values for each point");
  if (points_ == 0) points_ = values.size() / width;
  if (values.empty() || values.size() != points_ * width)
    request_.refuse(printable_path(path_of(name)) + " has " + std::to_string(values.size()) +
                    " values, for " + std::to_string(points_) + " points");
  return values;
}

std::vector<double> Hdf5Scan::optional_column(const std::string& name) {
  return has(name) ? column(name) : std::vector<double>();
}

std::uint32_t Hdf5Scan::sort_point(PointSorter& sorter, std::size_t point, const Vector3& angles,
                                   double phase, unsigned marks) const {
  const auto refuse = [&](const std::string& cause) {
    request_.refuse("point " + std::to_string(point) + " of " + printable(group_) + " " + cause);
  };
  const Index number = whole_number(phase).value_or(-2);
  if (sorter.rejects(number) || are_nan(angles) || marks_non_indexed(angles)) return non_indexed;
  if (!sorter.knows(number))
    refuse("has the phase " + format_number(phase) + ", which the header does not define");
  if (may_be_radians(angles)) return sorter.add_angles(angles, number, marks);
  if (!sorter.may_be_unindexed(number))
    refuse(std::isfinite(angles[0] + angles[1] + angles[2])
               ? "has angles that look like degrees, but this format has radians"
               : "has an angle that is NaN or infinite");
  return non_indexed;
}

bool Hdf5Scan::fills(const StatedGrid& stated) const {
  const auto [columns, rows, layers] = stated.size;
  const Index missing = stated.hexagonal.value_or(false) ? rows / 2 : 0;
  return static_cast<double>(columns) * static_cast<double>(rows) - static_cast<double>(missing) ==
             static_cast<double>(points_) &&
         columns > 0 && stated.step[0] > 0 && (rows == 1 || stated.step[1] > 0);
}

Vector3 Hdf5Scan::position_in(const StatedGrid& stated, std::size_t point) {
  const auto columns = static_cast<std::size_t>(stated.size[0]);
  const bool hexagonal = stated.hexagonal.value_or(false);
  const std::size_t two_rows = 2 * columns - hexagonal;
  const std::size_t within = point % two_rows;
  const bool is_second = within >= columns;
  const std::size_t row = 2 * (point / two_rows) + is_second;
  const double x = static_cast<double>(within - is_second * columns) + (is_second && hexagonal ? 0.5 : 0);
  return {x * stated.step[0], static_cast<double>(row) * stated.step[1], 0};
}

void Hdf5Scan::refuse_grid(const StatedGrid& stated) const {
  request_.refuse(printable(group_) + " has " + std::to_string(points_) +
                  " points with no positions, but its " + "header gives a grid of " +
                  stated_text(stated.size, false) + " with the steps " + format_number(stated.step[0]) +
                  " and " + format_number(stated.step[1]));
}

}  // namespace grainspec::formats
