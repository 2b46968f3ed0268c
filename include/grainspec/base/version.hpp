#pragma once

#include <string>

namespace grainspec {

/// The release, as MAJOR.MINOR.PATCH.
[[nodiscard]] std::string version();

}  // namespace grainspec
