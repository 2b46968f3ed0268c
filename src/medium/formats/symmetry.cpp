#include "medium/formats/symmetry.hpp"

#include <algorithm>
#include <array>

#include "grainspec/base/text.hpp"
#include "medium/formats/words.hpp"

namespace grainspec::formats {
namespace {

struct System {
  Symmetry symmetry;
  std::string_view name;
  Index last_point_group;  ///< In EDAX's numbers.
  Index last_laue_group;   ///< In Oxford's.
  std::string_view symbols;
};

constexpr std::array<System, 7> systems{
    {{Symmetry::triclinic, "triclinic", 101, 1, " 1 -1 c1 ci s2 ap "},
     {Symmetry::monoclinic, "monoclinic", 104, 2,
      " 2 20 21 m 2/m 211 m11 1m1 11m 2/m11 12/m1 112/m c2 cs c2h mp ms "},
     {Symmetry::orthorhombic, "orthorhombic", 107, 3, " 22 222 mm2 m2m 2mm mmm d2 c2v d2h op os oi of "},
     {Symmetry::tetragonal, "tetragonal", 114, 5,
      " 4 42 -4 4/m 422 4mm -42m -4m2 4/mmm c4 s4 c4h d4 c4v d2d d4h bct tp ti "},
     {Symmetry::trigonal, "trigonal", 119, 7,
      " 3 32 -3 321 312 3m 3m1 31m -3m -3m1 -31m c3 c3i s6 d3 c3v d3d rhombohedral hr "},
     {Symmetry::hexagonal, "hexagonal", 126, 9,
      " 6 62 -6 6/m 622 6mm -6m2 -62m 6/mmm c6 c3h c6h d6 c6v d3h d6h hcp hex hp "},
     {Symmetry::cubic, "cubic", 131, 11, " 23 43 m-3 m3 432 -43m 43m m-3m m3m t th o td oh fcc bcc cp cf "}}};

}  // namespace

std::string name_of(Symmetry symmetry) {
  for (const System& system : systems)
    if (system.symmetry == symmetry) return std::string(system.name);
  return "symmetry not stated";
}

Symmetry symmetry_named(std::string_view text) {
  if (trim(text) == "cI") return Symmetry::cubic;  // Pearson's symbol, where Ci is Schoenflies's.
  std::string key = lower_case(trim(text));
  std::erase_if(key, [](char letter) { return letter == ' ' || letter == '\'' || letter == '"'; });
  const Index number = whole_number(key).value_or(0);
  if (number != 0) key = std::to_string(number);
  for (const System& system : systems)
    if ((number >= 100 && number <= system.last_point_group) || key.find(system.name) != key.npos ||
        system.symbols.find(' ' + key + ' ') != key.npos)
      return system.symmetry;
  return Symmetry::unstated;
}

Symmetry oxford_symmetry(std::string_view text) {
  const Index number = whole_number(trim(text)).value_or(0);
  for (const System& system : systems)
    if (number >= 1 && number <= system.last_laue_group) return system.symmetry;
  return symmetry_named(text);
}

}  // namespace grainspec::formats
