#pragma once

#include "grainspec/io/summary.hpp"

/// What the summary says of phases, pores and interfaces.
namespace grainspec {

/// A heading, and a row for each phase. Empty for one material.
[[nodiscard]] std::vector<std::vector<std::string>> phase_rows(const Means& means);

/// Whole lines on missing paths, the Hashin-Shtrikman bounds and the Kapitza length, where they apply.
[[nodiscard]] std::string phase_remarks(const Summary& summary, const Means& means);

}  // namespace grainspec
