#pragma once

#include "grainspec/base/error.hpp"
#include "grainspec/base/table.hpp"
#include "grainspec/spectral/material.hpp"

namespace grainspec {

/// A user's table of sigma1 and sigma2.
struct MaterialTable {
  Table table;
  std::vector<Table::Row> rows;  ///< Those that give a material.
  std::vector<Material> materials;
};

/// @throws InputError for a missing column, or a row that gives no valid material.
[[nodiscard]] MaterialTable read_material_table(const Path& path, const Notify& notify);

}  // namespace grainspec
