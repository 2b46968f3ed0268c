#pragma once

#include <string>
#include <string_view>

namespace grainspec::formats {

enum class Symmetry { unstated, triclinic, monoclinic, orthorhombic, tetragonal, trigonal, hexagonal, cubic };

[[nodiscard]] std::string name_of(Symmetry symmetry);

/// From a crystal system's name, a point group's symbol, or one of EDAX's codes: 62, or 100 to 131 for the 32
/// point groups. `unstated` for other text.
[[nodiscard]] Symmetry symmetry_named(std::string_view text);
/// The same, but a number is one of Oxford's Laue groups, 1 to 11.
[[nodiscard]] Symmetry oxford_symmetry(std::string_view text);

}  // namespace grainspec::formats
