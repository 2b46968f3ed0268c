#pragma once

#include <map>

#include "grainspec/medium/microstructure.hpp"
#include "grainspec/transport/conductivity.hpp"

namespace grainspec {

/// What a medium's sites conduct.
struct Composite {
  Material material;  ///< What the words stand for.
  /// By the phase's number. If it is empty, every site is the uniaxial `material`.
  std::map<std::int32_t, Conductivity> phases{};
  /// Between two grains: the jump in potential for a unit normal current.
  Complex interface_resistance = 0;

  /// One uniaxial material, and no more.
  [[nodiscard]] bool is_polycrystal() const { return phases.empty() && interface_resistance == 0.0; }
  /// Why it has no spectral measures; empty if it has them.
  [[nodiscard]] std::string why_no_measures() const;
  [[nodiscard]] bool uses_material() const;
};

struct PhaseConductivity {
  std::string phase;  ///< Its number, its name in any letter case, or "void", "unindexed" or "other".
  Conductivity value;
};

/// The value of each phase that is present. Voids are pores unless given, and "other" serves every phase that
/// is not named, but for voids and unindexed sites.
/// @throws InputError for an unknown phase, for one with two values or none, and for an anisotropic value
///   whose phase lacks the orientations for it.
[[nodiscard]] std::map<std::int32_t, Conductivity> assign_conductivities(
    const std::vector<PhaseConductivity>& given, const std::vector<Phase>& phases, int dim);

/// One of them is for the unindexed sites, which are then not to be filled.
[[nodiscard]] bool gives_unindexed(const std::vector<PhaseConductivity>& given);

/// "0=3.19:3.15,1=51+45i", and back.
[[nodiscard]] std::string to_text(const std::map<std::int32_t, Conductivity>& phases);
[[nodiscard]] std::map<std::int32_t, Conductivity> parse_phase_conductivities(std::string_view text);

/// About how much of sigma* is lost to rounding.
[[nodiscard]] double rounding_error(const Composite& composite, const Lattice& lattice);

/// The widest spacing over the finest, along the directions that have more than one site.
[[nodiscard]] double spacing_ratio(const Lattice& lattice);

/// Volume means of one medium. They leave out the interfaces.
struct PhaseMeans {
  std::vector<double> fractions;  ///< In the order of Composite::phases.
  Tensor conductivity;            ///< <sigma>, Voigt's mean.
  Tensor resistivity;             ///< <sigma^-1>, the inverse of Reuss's; NaN with pores.
};

}  // namespace grainspec
