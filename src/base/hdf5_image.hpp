#pragma once

#include <string>
#include <string_view>

#include "grainspec/base/hdf5.hpp"

/// HDF5 files that are on no disk.
namespace grainspec::h5 {

[[nodiscard]] Handle create_in_memory();
/// For reading. The handle has a copy of the bytes.
[[nodiscard]] Handle open_image(std::string_view image);
/// The bytes that the file has, or would have, on a disk.
[[nodiscard]] std::string image_of(hid_t file);

}  // namespace grainspec::h5
