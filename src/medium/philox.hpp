#pragma once

#include <array>
#include <cstdint>

namespace grainspec {

/// Philox4x64-10, of Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3" (SC11):
/// for each key, a bijection of the counters whose images pass for independent random bits.
[[nodiscard]] constexpr std::array<std::uint64_t, 4> philox(std::array<std::uint64_t, 4> counter,
                                                            std::array<std::uint64_t, 2> key) {
  __extension__ using Product = unsigned __int128;
  constexpr std::array<std::uint64_t, 2> multipliers{0xD2E7470EE14C6C93, 0xCA5A826395121157};
  // The first 64 bits of the fractions of the golden ratio and of sqrt(3).
  constexpr std::array<std::uint64_t, 2> key_steps{0x9E3779B97F4A7C15, 0xBB67AE8584CAA73B};
  for (int round = 0; round < 10; ++round) {
    const Product first = Product{multipliers[0]} * counter[0];
    const Product second = Product{multipliers[1]} * counter[2];
    counter = {
        static_cast<std::uint64_t>(second >> 64) ^ counter[1] ^ key[0], static_cast<std::uint64_t>(second),
        static_cast<std::uint64_t>(first >> 64) ^ counter[3] ^ key[1], static_cast<std::uint64_t>(first)};
    key = {key[0] + key_steps[0], key[1] + key_steps[1]};
  }
  return counter;
}

}  // namespace grainspec
