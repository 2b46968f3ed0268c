#pragma once

#include "grainspec/options/given.hpp"
#include "grainspec/options/job_options.hpp"

/// The one table of a job's options, from which the command line, configuration files, Python's keywords and
/// a result's /parameters all follow.
namespace grainspec {

enum class OptionTopic { medium, material, phases, solver, job };

[[nodiscard]] OptionGroup option_group(OptionTopic topic);
/// Of every topic, in that order.
[[nodiscard]] std::vector<OptionGroup> job_option_groups();

/// Opens no file, and ignores names that are not in the table.
/// @throws InputError for a bad value, or for options that contradict each other.
[[nodiscard]] JobOptions read_job_options(const GivenOptions& given);

/// What /parameters holds of resolved options, but for those that a MediumSource resolves and records.
[[nodiscard]] Attributes recorded_options(const JobOptions& options);

/// `parameters` without the options that only say which realizations to solve, on what ranks, and what to
/// keep.
[[nodiscard]] Attributes without_job_options(Attributes parameters);

/// The recorded options in which the realizations of one ensemble would differ from those of the other, as
/// "`seed` 1, not 2; `bins` 50, not 20" with the value in `one` first. Empty if there are none.
[[nodiscard]] std::string differing_options(const Attributes& one, const Attributes& other);

}  // namespace grainspec
