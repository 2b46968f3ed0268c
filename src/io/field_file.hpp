#pragma once

#include <map>

#include "grainspec/base/hdf5.hpp"
#include "grainspec/medium/medium.hpp"
#include "grainspec/transport/fields.hpp"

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

struct FieldSlab {
  const Medium& medium;
  const Fields& fields;
  const std::vector<Index>* grain;  ///< Null if the medium has no grain numbers.
  bool has_stream;
};

/// Collective. Each rank writes its slab, and the file appears whole or not at all.
void write_field_file(const Path& path, Index realization, const FieldSlab& slab, MPI_Comm group);

/// The fields in a result file or a field file.
[[nodiscard]] std::map<Index, StoredFields> stored_fields(const Path& path);

/// Moves the data in small pieces, whatever the lattice's size.
void copy_fields(const Path& from, Index realization, hid_t to);

}  // namespace grainspec
