#pragma once

#include <array>
#include <cstdint>

#include "grainspec/base/tensor.hpp"
#include "medium/philox.hpp"

namespace grainspec {

/// Random numbers that depend on nothing but their address: Philox4x64-10 with the key (seed, realization)
/// and the counter (grain, purpose, attempt, 0). Any change here changes every user's realizations.
struct RandomStream {
  enum class Purpose : std::uint64_t { axis = 0, position = 1, twist = 2, phase = 3 };

  std::uint64_t seed = 0;
  Index realization = 0;
  Purpose purpose = Purpose::axis;

  /// Four numbers, uniform on [0, 1).
  [[nodiscard]] std::array<double, 4> uniforms(Index grain, std::uint64_t attempt = 0) const {
    const auto bits =
        philox({static_cast<std::uint64_t>(grain), static_cast<std::uint64_t>(purpose), attempt, 0},
               {seed, static_cast<std::uint64_t>(realization)});
    std::array<double, 4> numbers{};
    for (int k = 0; k < 4; ++k) numbers[k] = static_cast<double>(bits[k] >> 11) * 0x1p-53;
    return numbers;
  }
};

}  // namespace grainspec
