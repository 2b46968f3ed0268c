#pragma once

#include "grainspec/medium/source.hpp"
#include "options.hpp"

namespace grainspec::cli {

/// The options that `run` and `medium` share, --realizations, --first and --seed among them.
[[nodiscard]] OptionGroup medium_option_group();

/// Opens no file. @throws InputError for a bad value, or for options that contradict each other.
[[nodiscard]] MediumOptions read_medium_options(const Options& options);

}  // namespace grainspec::cli
