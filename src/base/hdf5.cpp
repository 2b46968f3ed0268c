#include "grainspec/base/hdf5.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "grainspec/base/error.hpp"

namespace grainspec::h5 {
namespace {

/// The system's message where HDF5 quotes one, else its innermost description.
std::string last_reason() {
  std::string reason;
  const auto keep_first = [](unsigned, const H5E_error2_t* error, void* text) -> herr_t {
    auto& kept = *static_cast<std::string*>(text);
    if (kept.empty() && error->desc != nullptr) kept = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &reason);
  constexpr std::string_view marker = "error message = '";
  if (const auto found = reason.find(marker); found != reason.npos) {
    const auto start = found + marker.size();
    return reason.substr(start, reason.find('\'', start) - start);
  }
  return reason.substr(0, reason.find('\n'));
}

/// Files are renamed into place whole, so HDF5's locks, which fail on some network file systems, add nothing.
Handle file_access() {
  start_library();
  Handle access(H5Pcreate(H5P_FILE_ACCESS), "make a property list");
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  check(H5Pset_file_locking(access, false, true), "turn off file locking");
#endif
  return access;
}

Handle creating_parents() {
  Handle links(H5Pcreate(H5P_LINK_CREATE), "make a property list");
  check(H5Pset_create_intermediate_group(links, 1), "make a property list");
  return links;
}

Handle new_dataset(hid_t parent, const std::string& name, hid_t type, const Shape& shape, hid_t properties) {
  const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr),
                     "shape " + name);
  return {H5Dcreate2(parent, name.c_str(), type, space, creating_parents(), properties, H5P_DEFAULT),
          "create " + name};
}

/// Calls `transfer(memory space, file space)` unless there is nothing to move.
void with_rows(hid_t dataset, hsize_t first_row, std::size_t count,
               const std::function<void(hid_t, hid_t)>& transfer) {
  if (count == 0) return;
  Shape extent = shape_of(dataset);
  if (extent.empty()) return transfer(H5S_ALL, H5S_ALL);
  Shape start(extent.size(), 0);
  start[0] = first_row;
  extent[0] = count / row_size(extent);
  const Handle in_file(H5Dget_space(dataset), "get a dataset's shape");
  check(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, extent.data(), nullptr),
        "select rows");
  transfer(Handle(H5Screate_simple(static_cast<int>(extent.size()), extent.data(), nullptr), "select rows"),
           in_file);
}

template <class T>
hid_t native_type() {
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  if constexpr (std::is_same_v<T, float>) return H5T_NATIVE_FLOAT;
  if constexpr (std::is_same_v<T, std::int64_t>) return H5T_NATIVE_INT64;
  if constexpr (std::is_same_v<T, std::uint64_t>) return H5T_NATIVE_UINT64;
  if constexpr (std::is_same_v<T, std::int32_t>) return H5T_NATIVE_INT32;
  if constexpr (std::is_same_v<T, std::uint32_t>) return H5T_NATIVE_UINT32;
  if constexpr (std::is_same_v<T, std::uint8_t>) return H5T_NATIVE_UINT8;
}

}  // namespace

void start_library() {
  [[maybe_unused]] static const bool started = H5dont_atexit() >= 0;
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Handle::Handle(hid_t id, const std::string& action) : id_(id) { check(id < 0 ? -1 : 0, action); }

Handle::~Handle() {
  if (id_ >= 0) H5Idec_ref(id_);
}

void Handle::close() {
  check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID)), "finish writing an HDF5 file");
}

void check(herr_t status, const std::string& action) {
  if (status < 0) throw Failure("cannot " + action + ": " + last_reason());
}

bool is_hdf5(const Path& path) {
  start_library();
  return H5Fis_hdf5(path.c_str()) > 0;
}

Handle open_file(const Path& path) {
  require_readable(path);
  if (!is_hdf5(path)) throw InputError(path.string() + " is not an HDF5 file");
  try {
    return {H5Fopen(path.c_str(), H5F_ACC_RDONLY, file_access()), "read " + path.string()};
  } catch (const Failure& failure) {
    // The caller, or h5py, may hold it open with the default locks, and one HDF5 allows no second kind.
    if (const hid_t shared = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT); shared >= 0)
      return {shared, "read " + path.string()};
    throw InputError(failure.what());
  }
}

Handle create_file(const Path& path) {
  const Handle access = file_access();  // First, since H5F_ACC_TRUNC starts the library.
  return {H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access), "write " + path.string()};
}

Handle open_for_filling(const Path& path, int writers) {
  const Handle access = file_access();
  // The default driver's sieve buffer would write back the bytes around a rank's own.
  if (writers > 1) check(H5Pset_fapl_mpio(access, MPI_COMM_SELF, MPI_INFO_NULL), "choose MPI-IO");
  return {H5Fopen(path.c_str(), H5F_ACC_RDWR, access), "write " + path.string()};
}

bool exists(hid_t parent, const std::string& name) {
  // A missing level above the last is an error to HDF5, and absence to us.
  return H5Lexists(parent, name.c_str(), H5P_DEFAULT) > 0;
}

Handle open(hid_t parent, const std::string& name) {
  return {H5Oopen(parent, name.c_str(), H5P_DEFAULT), "open " + name};
}

Handle create_group(hid_t parent, const std::string& name) {
  return {H5Gcreate2(parent, name.c_str(), creating_parents(), H5P_DEFAULT, H5P_DEFAULT), "create " + name};
}

std::vector<std::string> children(hid_t group) {
  std::vector<std::string> names;
  const auto add = [](hid_t, const char* name, const H5L_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  check(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names), "list a group");
  return names;
}

Shape shape_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset), "get a dataset's shape");
  Shape shape(std::max(0, H5Sget_simple_extent_ndims(space)));
  H5Sget_simple_extent_dims(space, shape.data(), nullptr);
  return shape;
}

std::size_t row_size(const Shape& shape) {
  if (shape.empty()) return 1;
  return std::accumulate(shape.begin() + 1, shape.end(), std::size_t{1}, std::multiplies());
}

template <class T>
Handle type_of() {
  if constexpr (std::is_same_v<T, Complex>) {
    Handle type(H5Tcreate(H5T_COMPOUND, sizeof(Complex)), "make the complex type");
    check(H5Tinsert(type, "r", 0, H5T_NATIVE_DOUBLE), "make the complex type");
    check(H5Tinsert(type, "i", sizeof(double), H5T_NATIVE_DOUBLE), "make the complex type");
    return type;
  } else {
    return {H5Tcopy(native_type<T>()), "copy a type"};
  }
}

template Handle type_of<double>();
template Handle type_of<float>();
template Handle type_of<Complex>();
template Handle type_of<std::int64_t>();
template Handle type_of<std::uint64_t>();
template Handle type_of<std::int32_t>();
template Handle type_of<std::uint32_t>();
template Handle type_of<std::uint8_t>();

Handle create_dataset(hid_t parent, const std::string& name, hid_t type, const Shape& shape) {
  return new_dataset(parent, name, type, shape, H5P_DEFAULT);
}

void allocate_dataset(hid_t parent, const std::string& name, hid_t type, const Shape& shape) {
  const Handle properties(H5Pcreate(H5P_DATASET_CREATE), "make a property list");
  check(H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY), "make a property list");
  new_dataset(parent, name, type, shape, properties).close();
}

void write_rows(hid_t dataset, hid_t type, hsize_t first_row, const void* values, std::size_t count) {
  with_rows(dataset, first_row, count, [&](hid_t in_memory, hid_t in_file) {
    check(H5Dwrite(dataset, type, in_memory, in_file, H5P_DEFAULT, values), "write a dataset");
  });
}

void read_rows(hid_t dataset, hid_t type, hsize_t first_row, void* values, std::size_t count) {
  with_rows(dataset, first_row, count, [&](hid_t in_memory, hid_t in_file) {
    check(H5Dread(dataset, type, in_memory, in_file, H5P_DEFAULT, values), "read a dataset");
  });
}

}  // namespace grainspec::h5
