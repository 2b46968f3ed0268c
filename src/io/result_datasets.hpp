#pragma once

#include "io/part.hpp"

namespace grainspec {

/// Writes /realizations, /effective and /measures in one pass over the parts. Returns how many realizations
/// missed the tolerance, or nothing if `must_stop`, which may be empty, ended it.
/// @param kept The realizations whose atoms are stored.
[[nodiscard]] std::optional<Index> write_datasets(hid_t file, const Parts& parts, const IndexSet& kept,
                                                  const Description& description,
                                                  const std::function<bool()>& must_stop);

}  // namespace grainspec
