#pragma once

#include "base/table/cells.hpp"

namespace grainspec::table {

/// How the top of a file reads.
struct Layout {
  char separator = ',';
  Row header{};            ///< With the units of the row below it.
  Index first_line = 0;    ///< Of the data; 0 if none was recognised.
  Index skipped_line = 0;  ///< The last one above them that could be taken for data; 0 if there is none.
};

/// Finds the table by its block of like rows, and by a header with `known_names` that fits them.
[[nodiscard]] Layout find_layout(std::string_view text, const std::vector<std::string>& known_names);

}  // namespace grainspec::table
