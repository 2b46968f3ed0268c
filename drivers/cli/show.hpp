#pragma once

#include "grainspec/base/files.hpp"

namespace grainspec::cli {

/// Prints what `show` does, and warns of realizations that missed the tolerance. False if there are any.
bool print_summary(const Path& output);

}  // namespace grainspec::cli
