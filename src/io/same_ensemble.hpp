#pragma once

#include <array>
#include <string>

#include "grainspec/ensemble/description.hpp"

namespace grainspec {

/// The options that only say which realizations to solve, on what ranks, and what to keep of them.
inline constexpr std::array job_parameters{
    "first",      "realizations",     "keep-atoms", "fields", "field-direction",
    "group-size", "checkpoint-every", "time-limit", "output"};

/// The parameters that would make the realizations of one ensemble differ from those of the other, as
/// "--seed 1, not 2; --bins 50, not 20" with the value in `one` first. Empty if there are none.
[[nodiscard]] std::string differences(const Description& one, const Description& other);

}  // namespace grainspec
