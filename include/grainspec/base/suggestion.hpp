#pragma once

#include <string>
#include <vector>

namespace grainspec {

/// "; did you mean NAME?" for the nearest one or two of `names`, if near, each after `prefix`; else empty.
[[nodiscard]] std::string suggestion(const std::string& word, const std::vector<std::string>& names,
                                     const std::string& prefix = "");

}  // namespace grainspec
