#pragma once

#include <map>
#include <optional>

#include "grainspec/base/hdf5.hpp"

/// The groups /fields/INDEX. Each is written to a file of its own, and copied from there into the result.
namespace grainspec {

struct StoredFields {
  Path file;
  std::string direction;  ///< Of the mean field.
  double residual = 0;
};

/// "x", "y" or "z"
[[nodiscard]] inline std::string direction_name(int direction) { return {"xyz"[direction]}; }

[[nodiscard]] inline std::string fields_group(Index realization) {
  return "fields/" + std::to_string(realization);
}

/// The fields in a result file or a field file.
[[nodiscard]] std::map<Index, StoredFields> stored_fields(const Path& path);
/// The same of a file that is open.
[[nodiscard]] std::map<Index, StoredFields> stored_fields(hid_t file, const Path& path);
[[nodiscard]] std::optional<StoredFields> stored_fields_of(hid_t file, const Path& path, Index realization);

}  // namespace grainspec
