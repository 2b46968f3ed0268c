#include "base/hdf5_image.hpp"

#include <atomic>

namespace grainspec::h5 {
namespace {

Handle memory_access() {
  start_library();
  Handle access(H5Pcreate(H5P_FILE_ACCESS), "make a property list");
  check(H5Pset_fapl_core(access, 1 << 20, false), "keep a file in memory");
  return access;
}

/// HDF5 takes two files of one name for the same, and looks for the name on the disk, where this cannot be.
std::string new_name() {
  static std::atomic<long> made = 0;
  return "/dev/null/" + std::to_string(made++);
}

}  // namespace

Handle create_in_memory() {
  const Handle access = memory_access();
  return {H5Fcreate(new_name().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access), "make a file in memory"};
}

Handle open_image(std::string_view image) {
  const Handle access = memory_access();
  check(H5Pset_file_image(access, const_cast<char*>(image.data()), image.size()), "read it");
  return {H5Fopen(new_name().c_str(), H5F_ACC_RDONLY, access), "read it"};
}

std::string image_of(hid_t file) {
  const std::string action = "copy a file to memory";
  check(H5Fflush(file, H5F_SCOPE_LOCAL), action);
  const ssize_t size = H5Fget_file_image(file, nullptr, 0);
  check(size < 0 ? -1 : 0, action);
  std::string image(size, '\0');
  check(H5Fget_file_image(file, image.data(), image.size()) < 0 ? -1 : 0, action);
  return image;
}

}  // namespace grainspec::h5
