#pragma once

#include "grainspec/base/files.hpp"

/// The names of an unfinished study's files, of which a plain run must know too.
namespace grainspec {

/// OUTPUT.study, which holds an unfinished study and the ensembles that it is running.
[[nodiscard]] inline Path study_folder(const Path& output) { return with_suffix(output, ".study"); }
[[nodiscard]] inline Path saved_study(const Path& output) { return study_folder(output) / "study.h5"; }

}  // namespace grainspec
