#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "grainspec/spectral/material.hpp"

namespace grainspec {

/// Stands for that value of a Material.
enum class Word { sigma1, sigma2 };

/// A phase's conductivity in the crystal's frame.
struct Conductivity {
  using Entry = std::variant<Complex, Word>;
  /// One if isotropic, and 0 for a pore. Two: along and across the crystal axis. Three: along x, y and z.
  /// Six: xx, yy, zz, yz, xz, xy.
  std::vector<Entry> entries;

  [[nodiscard]] bool is_pore() const;
  [[nodiscard]] bool is_isotropic() const;
  [[nodiscard]] bool has_words() const;
  /// It is sigma1 X1 + sigma2 (I - X1) for a projection X1.
  [[nodiscard]] bool is_two_valued() const;
  /// The 3x3 tensor. A uniaxial one has its axis along z.
  [[nodiscard]] Tensor tensor(const Material& material) const;

  friend bool operator==(const Conductivity&, const Conductivity&) = default;
};

/// From entries joined by colons, as "3.19:3.15" or "sigma1".
/// @throws InputError with the reason alone.
[[nodiscard]] Conductivity parse_conductivity(std::string_view text);

/// The shortest text that reads back as the same value.
[[nodiscard]] std::string to_text(const Conductivity& conductivity);

}  // namespace grainspec
