#pragma once

#include "grainspec/job/job.hpp"
#include "grainspec/options/table.hpp"
#include "options.hpp"

namespace grainspec::cli {

[[nodiscard]] Syntax run_syntax();

/// Takes PETSc's options, which start with one dash, out of `arguments`, with their values.
/// @throws InputError for one of ours with a dash missing.
[[nodiscard]] Arguments take_petsc_options(Arguments& arguments);

/// read_job_options(), and the checks of the output that need the command line.
[[nodiscard]] JobOptions read_run_options(const Options& options);

}  // namespace grainspec::cli
