#pragma once

#include "grainspec/job/job.hpp"

namespace grainspec {

/// Sets the plan's file_bytes, checkpoint_bytes and save_bytes from the rest of it.
void estimate_disk(Plan& plan, const JobOptions& options);

}  // namespace grainspec
