#pragma once

#include <string>
#include <vector>

namespace grainspec {

using TextTable = std::vector<std::vector<std::string>>;

/// The rows as lines, with their cells in columns.
[[nodiscard]] std::string aligned(const TextTable& table);

}  // namespace grainspec
