#pragma once

#include "ensemble/study_folder.hpp"
#include "grainspec/study/study.hpp"
#include "study/samples.hpp"

/// A study's file holds its findings, and the realizations from which it can go on. See docs/files.md.
namespace grainspec {

/// It appears whole or not at all.
void write_study(const Path& path, const Path& temporary, const Study& study, const LevelSamples& samples);

/// @throws InputError if the file is no study's, or is damaged.
[[nodiscard]] LevelSamples read_samples(const Path& path);

}  // namespace grainspec
