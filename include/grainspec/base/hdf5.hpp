#pragma once

#include <hdf5.h>

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "grainspec/base/attributes.hpp"
#include "grainspec/base/files.hpp"

/// HDF5 handles, and whole or partial reads and writes of arrays. Errors become a Failure with HDF5's reason.
namespace grainspec::h5 {

/// Leaves errors for us to report, and turns off HDF5's clean-up, which crashes on a file that failed to
/// close. Only a call before MPI_Init turns off the one in MPI_Finalize too. Opening a file calls it.
void start_library();

/// Sole owner of an HDF5 identifier of any kind.
class Handle {
 public:
  /// @throws Failure "cannot `action`: reason" if `id` is HDF5's error value.
  Handle(hid_t id, const std::string& action);
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle();

  operator hid_t() const noexcept { return id_; }
  /// Closes now and reports failure, as a destructor cannot. Do this to every file that was written.
  void close();

 private:
  hid_t id_;
};

void check(herr_t status, const std::string& action);

using Shape = std::vector<hsize_t>;

[[nodiscard]] bool is_hdf5(const Path& path);
/// Opens for reading. @throws InputError if the file is missing, cut off or not HDF5.
[[nodiscard]] Handle open_file(const Path& path);
[[nodiscard]] Handle create_file(const Path& path);
/// Opens a file in which `writers` ranks each fill their part of the datasets of allocate_dataset, and change
/// nothing else. Not collective: a collective open or close hangs if it fails on some ranks only.
[[nodiscard]] Handle open_for_filling(const Path& path, int writers);

/// `name` may have several levels, here and below.
[[nodiscard]] bool exists(hid_t parent, const std::string& name);
/// A group or a dataset.
[[nodiscard]] Handle open(hid_t parent, const std::string& name);
[[nodiscard]] Handle create_group(hid_t parent, const std::string& name);
[[nodiscard]] std::vector<std::string> children(hid_t group);
[[nodiscard]] Shape shape_of(hid_t dataset);

/// The type in memory of double, float, Complex (the compound {r, i}) or a fixed-width integer.
template <class T>
[[nodiscard]] Handle type_of();

[[nodiscard]] Handle create_dataset(hid_t parent, const std::string& name, hid_t type, const Shape& shape);
/// Creates a dataset and gives it its place in the file, so that writing it changes no metadata.
void allocate_dataset(hid_t parent, const std::string& name, hid_t type, const Shape& shape);

/// `count` values in C order, from the start of row `first_row` of the slowest dimension; whole rows only.
void write_rows(hid_t dataset, hid_t type, hsize_t first_row, const void* values, std::size_t count);
void read_rows(hid_t dataset, hid_t type, hsize_t first_row, void* values, std::size_t count);

template <class T>
void write_rows(hid_t dataset, hsize_t first_row, const std::vector<T>& values) {
  write_rows(dataset, type_of<T>(), first_row, values.data(), values.size());
}

template <class T>
void write(hid_t parent, const std::string& name, const Shape& shape, const std::vector<T>& values) {
  write_rows(create_dataset(parent, name, type_of<T>(), shape), 0, values);
}

/// Values in a row of the slowest dimension.
[[nodiscard]] std::size_t row_size(const Shape& shape);

template <class T>
[[nodiscard]] std::vector<T> read_rows(hid_t dataset, hsize_t first_row, hsize_t rows) {
  std::vector<T> values(rows * row_size(shape_of(dataset)));
  read_rows(dataset, type_of<T>(), first_row, values.data(), values.size());
  return values;
}

template <class T>
[[nodiscard]] std::vector<T> read(hid_t parent, const std::string& name) {
  const Handle dataset = open(parent, name);
  const Shape shape = shape_of(dataset);
  return read_rows<T>(dataset, 0, shape.empty() ? 1 : shape[0]);
}

void write_attribute(hid_t object, const std::string& name, const Attribute& value);
void write_attributes(hid_t object, const Attributes& attributes);
/// Nothing if it is absent or of a type that Attribute cannot hold. Takes either kind of string.
[[nodiscard]] std::optional<Attribute> read_attribute(hid_t object, const std::string& name);
[[nodiscard]] Attributes read_attributes(hid_t object);

}  // namespace grainspec::h5
