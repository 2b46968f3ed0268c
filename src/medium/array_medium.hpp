#pragma once

#include "grainspec/medium/site_arrays.hpp"
#include "medium/inputs.hpp"

namespace grainspec {

/// What read_inputs() gives for a medium file of these arrays. Messages call it `options.input`.
[[nodiscard]] Inputs inputs_of(SiteArrays arrays, const MediumOptions& options);

}  // namespace grainspec
