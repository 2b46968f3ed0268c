#pragma once

#include "ensemble/description_file.hpp"
#include "grainspec/base/error.hpp"

namespace grainspec {

inline constexpr FileFormat result_format{"grainspec", 1, "a result file of grainspec"};

/// Returns what `read` returns. Whatever goes wrong in it is a fault of the file, and so bad input.
template <class Read>
auto reading(const Path& path, const Read& read) {
  try {
    return read();
  } catch (const Failure& failure) {
    throw InputError(path.string() + " is damaged: " + failure.what());
  }
}

}  // namespace grainspec
