#pragma once

#include "grainspec/base/error.hpp"
#include "grainspec/base/hdf5.hpp"
#include "grainspec/ensemble/description.hpp"

namespace grainspec {

/// The root attributes `format` and `format_version` of one kind of HDF5 file.
struct FileFormat {
  const char* name;
  Index version;  ///< The latest.
  const char* in_words;
};

inline constexpr FileFormat study_format{"grainspec study", 1, "a study of grainspec converge"};

/// Writes the root attributes, /parameters and /medium.
void write_description(hid_t file, const FileFormat& format, const Description& description);

/// @throws InputError if `file` has another format, or a later version of it.
[[nodiscard]] Description read_description(hid_t file, const Path& path, const FileFormat& format);

/// Returns what `read` returns. Whatever goes wrong in it is a fault of the file, and so bad input.
template <class Read>
auto reading(const Path& path, const Read& read) {
  try {
    return read();
  } catch (const Failure& failure) {
    throw InputError(path.string() + " is damaged: " + failure.what());
  }
}

/// Calls `write`, and puts the file's name before any failure: HDF5's own messages lack it.
template <class Write>
void writing(const Path& path, const Write& write) {
  try {
    write();
  } catch (const Failure& failure) {
    throw Failure(path.string() + ": " + failure.what());
  }
}

}  // namespace grainspec
