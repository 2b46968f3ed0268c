#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>
#include <vector>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// A resolved option or a stated fact, as files record it.
using Attribute =
    std::variant<Index, std::uint64_t, double, Complex, std::string, std::vector<Index>, std::vector<double>>;
using Attributes = std::map<std::string, Attribute>;

/// The value as it would be typed: integer lists as 4x4x8, real lists as 1,1,0.5.
[[nodiscard]] std::string to_text(const Attribute& value);

}  // namespace grainspec
