#pragma once

#include <string>
#include <vector>

#include "grainspec/base/files.hpp"

namespace grainspec {

/// As MediumSource::stamp().
[[nodiscard]] std::string stamp_of(const std::vector<Path>& files);

/// One for each file, joined by '+'. Files that have not changed since this process last read them through,
/// as for each level of a study, are not read again.
[[nodiscard]] std::string checksums(const std::vector<Path>& files);

}  // namespace grainspec
