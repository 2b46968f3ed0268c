#pragma once

#include "base/table/layout.hpp"

/// Where a table ends.
namespace grainspec::table {

/// Whether a table ends before rows[at], because an end mark, a footer or a second block starts there.
/// A row that does not fit, but that more rows of the table follow, is no end.
/// @param rows All from the table's first, with no comments.
[[nodiscard]] bool ends_before(const std::vector<Row>& rows, std::size_t at, const Layout& layout);

/// Whether a comment is the header of a second block: it has known names that the table's header lacks.
[[nodiscard]] bool names_other_columns(const Row& comment, const Layout& layout,
                                       const std::vector<std::string>& known_names);

}  // namespace grainspec::table
