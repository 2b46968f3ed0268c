#pragma once

#include "grainspec/base/hdf5.hpp"
#include "medium/formats/raster.hpp"

/// A .dream3d file is HDF5 with containers of groups of arrays. Users name all three, so arrays are found by
/// shape, type and part of their name.
namespace grainspec::formats::dream3d {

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

/// The first image that holds orientations; or else the first that holds grains; or else the first.
[[nodiscard]] Container find_container(Request& request, hid_t file);

/// The arrays of the first of `keys` that is a whole name, or else of all that are part of one.
[[nodiscard]] std::vector<const Array*> matching(const Container& container, bool of_cells, H5T_class_t type,
                                                 hsize_t components,
                                                 const std::vector<std::string_view>& keys);
/// Euler angles, or else quaternions.
[[nodiscard]] std::vector<const Array*> orientation_arrays(const Container& container, bool of_cells);
/// Those of the cells, else of the grains; none if no name tells.
[[nodiscard]] std::vector<const Array*> named_orientations(const Container& container);
[[nodiscard]] std::vector<const Array*> grain_arrays(const Container& container);
/// Whether the name of an array of three reals shows that they are not a crystal's Euler angles.
[[nodiscard]] bool is_something_else(const Array& array);

}  // namespace grainspec::formats::dream3d
