#pragma once

#include "base/table/layout.hpp"

namespace grainspec::table {

/// Cuts rows anew where blanks and tabs have not given them one cell for each column.
/// @returns The number of columns.
std::size_t recut(std::vector<Row>& rows, const Layout& layout);

}  // namespace grainspec::table
